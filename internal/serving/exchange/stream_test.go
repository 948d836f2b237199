package exchange_test

import (
	"bufio"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

type account struct{ Name, PasswordHash string }

func (a *account) MarshalJSON() ([]byte, error) { return json.Marshal(a.Name) }

func TestRows_AreEncodedAsSliceElements(t *testing.T) {
	all := []account{{"ann", "secret"}, {"bob", "secret"}}
	app, _ := newApp()
	app.Get("/values", func() iter.Seq[account] { return slices.Values(all) })
	app.Get("/pointers", func() iter.Seq[*account] { return slices.Values([]*account{&all[0], nil}) })
	app.Get("/fallible", func() iter.Seq2[account, error] {
		return func(yield func(account, error) bool) { yield(all[0], nil) }
	})
	app.Get("/any", func() iter.Seq[any] { return slices.Values([]any{nil, 1}) })
	for path, want := range map[string]string{"/values": `["ann","bob"]`, "/pointers": `["ann",null]`, "/fallible": `["ann"]`, "/any": "[null,1]"} {
		equal(t, path, record(t, app, "GET "+path, "").Body.String(), want)
	}
}

func TestStream_PassesAWriterThatCannotFlush(t *testing.T) {
	app, _ := newApp()
	app.Use(hidingFlush, hidingFlush)
	app.Get("/events", func(events *stream.SSE) error {
		defer func() { <-events.Context().Done() }()
		return events.Send(stream.Event{Data: "first"})
	})
	app.Get("/bytes", func(c *flight.Context) { fmt.Fprintln(c, "data: first"); <-c.Context().Done() }).Stream()
	s, client := serve(t, app), &http.Client{Timeout: waitLimit}
	for _, path := range []string{"/events", "/bytes"} {
		response, err := client.Get("http://" + s.addr + path)
		must(t, err)
		line, err := bufio.NewReader(response.Body).ReadString('\n')
		must(t, err)
		must(t, response.Body.Close())
		equal(t, path, line, "data: first\n")
	}
}

func TestStream_EventsFailBehindBufferingMiddleware(t *testing.T) {
	buffering := replacingWriter(func(w http.ResponseWriter) http.ResponseWriter {
		return statusWriter{gzipWriter{w, gzip.NewWriter(w)}}
	})
	for _, middleware := range []any{timeLimit, buffering} {
		app, log := newApp()
		app.Get("/", func(events *stream.SSE) { _ = events.Send(stream.Event{Data: "lost"}) }).Use(middleware)
		s := serve(t, app)
		equal(t, "success", s.get("/").isSuccess(), false)
		must(t, s.stop())
		equal(t, "the cause is logged", strings.Contains(fmt.Sprint(log.where(isError)), "cannot flush"), true)
	}
}

func TestStream_ReadsItsBodyAfterTheFlush(t *testing.T) {
	count := func(c *flight.Context) string {
		n, err := io.Copy(io.Discard, c.Request().Body)
		return fmt.Sprint(n, err == nil)
	}
	for _, middleware := range [][]any{nil, {wrapping}} {
		app, _ := newApp()
		app.Use(middleware...)
		app.Post("/events", func(c *flight.Context, events *stream.SSE) error { return events.Send(stream.Event{Data: count(c)}) })
		app.Post("/headers", count).StreamWithHeaders(200, nil)
		app.Post("/bytes", func(c *flight.Context) string { fmt.Fprint(c, "read "); return count(c) }).Stream()
		app.Post("/rows", func(c *flight.Context) iter.Seq[string] {
			return func(yield func(string) bool) { _ = yield("read") && yield(count(c)) }
		})
		s := serve(t, app)
		for _, route := range app.Routes() {
			for kind := range 8 {
				c := call{protocol: "HTTP/1.1", method: "POST", target: route.Pattern, body: "small", expects: kind&1 != 0, chunked: kind&2 != 0}
				if kind&4 != 0 {
					c.body = strings.Repeat("x", 300_000)
				}
				if got := s.do(t.Context(), c); got.err != nil || !strings.Contains(got.body, fmt.Sprint(len(c.body), true)) {
					t.Errorf("%s, kind %03b: %q, %v", c.target, kind, got.body, got.err)
				}
			}
		}
	}
}

func TestReadAhead_SkipsADuplexBody(t *testing.T) {
	app, _ := newApp()
	withTxCounter(app)
	app.Post("/", func(c *flight.Context, _ *tx) error {
		if err := http.NewResponseController(c.Response()).EnableFullDuplex(); err != nil {
			return err
		}
		_, err := io.Copy(c, c.Request().Body)
		return err
	}).Stream()
	questions, ask := io.Pipe()
	defer ask.Close()
	go fmt.Fprintln(ask, "{}")
	response, err := (&http.Client{Timeout: waitLimit}).Post("http://"+serve(t, app).addr, "application/json", questions)
	must(t, err)
	defer response.Body.Close()
	line, err := bufio.NewReader(response.Body).ReadString('\n')
	must(t, err)
	equal(t, "echo", line, "{}\n")
}

func TestAbandoned_BodyCanBeReadConcurrently(t *testing.T) {
	app, _ := newApp()
	bodies, begun, answered := make(chan string, 2), make(chan bool), make(chan bool)
	audit := func(c *flight.Context) { body, _ := c.Body(); bodies <- string(body) + " " + c.Form("a") }
	app.AfterRequest(audit)
	app.Post("/", func(c *flight.Context) { close(begun); <-answered; audit(c) }).Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			go next.ServeHTTP(discard{http.Header{}}, r)
			<-begun
			w.WriteHeader(http.StatusServiceUnavailable)
			close(answered)
		})
	})
	record(t, app, "POST /", "a=1", "Content-Type", "application/x-www-form-urlencoded")
	equal(t, "bodies", receive(t, bodies)+", "+receive(t, bodies), "a=1 1, a=1 1")
}

type discard struct{ header http.Header }

func (d discard) Header() http.Header       { return d.header }
func (discard) WriteHeader(int)             {}
func (discard) Write(p []byte) (int, error) { return len(p), nil }
