package exchange_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
)

// echo answers whatever it reads at once, and ends with the count in a trailer.
func echo(w http.ResponseWriter, r *http.Request) {
	control, count, buffer := http.NewResponseController(w), 0, make([]byte, 4096)
	_ = control.EnableFullDuplex()
	for {
		n, err := r.Body.Read(buffer)
		_, _ = w.Write(buffer[:n])
		_ = control.Flush()
		count += n
		if err != nil {
			w.Header().Set(http.TrailerPrefix+"X-Count", fmt.Sprint(count, err))
			return
		}
	}
}

// duplexCall is a request whose client waits for the echo of each message before it sends the next.
type duplexCall struct {
	isHTTP2           bool
	path, contentType string
	sizes             []int
	pause             time.Duration // It comes after the first echo.
}

func (d duplexCall) open(ctx context.Context, address net.Addr) (*http.Response, *io.PipeWriter, error) {
	transport := &http.Transport{Protocols: new(http.Protocols), DisableKeepAlives: true, DialContext: func(context.Context, string, string) (net.Conn, error) {
		return net.Dial(address.Network(), address.String())
	}}
	transport.Protocols.SetHTTP1(!d.isHTTP2)
	transport.Protocols.SetUnencryptedHTTP2(d.isHTTP2)
	body, say := io.Pipe()
	context.AfterFunc(ctx, func() { _ = say.CloseWithError(ctx.Err()) })
	r, _ := http.NewRequestWithContext(ctx, http.MethodPost, "http://site"+d.path, body)
	r.Header.Set("Content-Type", d.contentType)
	go func() { _, _ = io.WriteString(say, "hello") }()
	response, err := transport.RoundTrip(r)
	if err == nil {
		_, err = io.ReadFull(response.Body, make([]byte, len("hello")))
	}
	return response, say, err
}

// hold returns what the client has seen.
func (d duplexCall) hold(t *testing.T, address net.Addr) string {
	ctx, cancel := context.WithTimeout(t.Context(), waitLimit)
	defer cancel()
	response, say, err := d.open(ctx, address)
	must(t, err)
	defer response.Body.Close()
	time.Sleep(d.pause) // The pause is measured against a real socket's deadline.
	for _, size := range d.sizes {
		go func() { _, _ = io.WriteString(say, strings.Repeat("m", size)) }()
		if _, err := io.ReadFull(response.Body, make([]byte, size)); err != nil {
			return err.Error()
		}
	}
	must(t, say.Close())
	rest, err := io.ReadAll(response.Body)
	return fmt.Sprint(response.StatusCode, len(rest), err, response.Trailer)
}

func TestDuplex_BehavesAsOnAServeMux(t *testing.T) {
	t.Parallel()
	type work struct{}
	app, _ := newApp()
	app.Config.StallTimeout = time.Second
	app.ProvideScoped(func() (*work, func(error) error, error) { return &work{}, func(error) error { return nil }, nil })
	app.Use(func(*work) {})
	place(app, http.HandlerFunc(echo))
	ours, bare := listen(t), listen(t)
	serveOn(t, app, ours)
	serveBareOn(t, onServeMux(http.HandlerFunc(echo)), bare)
	random := rand.New(rand.NewPCG(12, 1))
	for i := range 60 {
		d := duplexCall{
			isHTTP2: i%2 == 0, path: pick(random, "/stripped/a", "/kept/a", "/wrapped/a", "/route/a"),
			contentType: pick(random, "application/grpc", "application/connect+json", "application/json", "text/plain"),
		}
		for range 1 + random.IntN(4) {
			d.sizes = append(d.sizes, pick(random, 1, 100, 5000, 100_000))
		}
		want := d.hold(t, bare.Addr())
		if i < 2 {
			d.pause = app.Config.StallTimeout * 3 / 2
		}
		equal(t, fmt.Sprint(d), d.hold(t, ours.Addr()), want)
	}
}

func TestDuplex_StreamEndsAtShutdown(t *testing.T) {
	for _, isHTTP2 := range []bool{false, true} {
		app, _ := newApp()
		app.Config.ShutdownTimeout = time.Hour
		app.Mount("/", http.HandlerFunc(echo)).Stream()
		listener := listen(t)
		serveOn(t, app, listener)
		response, say, err := duplexCall{isHTTP2: isHTTP2, path: "/"}.open(t.Context(), listener.Addr())
		must(t, err)
		stopped := make(chan error)
		go func() { stopped <- app.Shutdown(context.Background()) }()
		_, _ = io.Copy(io.Discard, response.Body) // The stream may end either way.
		must(t, say.Close())
		must(t, response.Body.Close())
		must(t, receive(t, stopped))
	}
}

func TestPlain_ABodyPastTheLimitGets413OrIsCut(t *testing.T) {
	app, logs := newApp()
	app.Config.BodyLimit = 10
	app.Mount("/held", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.WriteHeader(http.StatusMethodNotAllowed)
	}))
	app.Mount("/flushed", http.HandlerFunc(echo))
	site := serve(t, app)
	upload := func(target string) answer {
		return site.do(t.Context(), call{protocol: "HTTP/1.1", method: "PUT", target: target, body: strings.Repeat("a", 100), chunked: true})
	}
	equal(t, "the status", upload("/held").status, http.StatusRequestEntityTooLarge)
	equal(t, "a flushed answer looks whole", upload("/flushed").isSuccess(), false)
	equal(t, "errors in the log", len(logs.where(isError)), 1)
}

func TestSniffContentType_HoldsInItsGroupAlone(t *testing.T) {
	app, _ := newApp()
	writePage := func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, page) }
	wrapped := replacingWriter(func(w http.ResponseWriter) http.ResponseWriter { return unwrappingWriter{w} })
	app.Get("/plain", writePage)
	app.Group("/old", func(r *flight.Router) {
		r.Get("/page", writePage)
		r.Get("/wrapped", writePage).Use(wrapped)
		r.Get("/text", func() string { return page })
	}).SniffContentType()
	site := serve(t, app)
	for target, want := range map[string]string{"/plain": "text/plain", "/old/page": "text/html", "/old/wrapped": "text/html", "/old/text": "text/plain"} {
		equal(t, target, site.get(target).header.Get("Content-Type"), want+"; charset=utf-8")
	}
}

func TestPlain_AProxyAddsNoSecondOrigin(t *testing.T) {
	app, _ := newApp()
	app.CORS(cors.Options{AllowedOrigins: []string{"https://a.test"}})
	app.Mount("/", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Add("Access-Control-Allow-Origin", "https://b.test")
		w.Header().Add("Access-Control-Allow-Credentials", "true")
	}))
	header := record(t, app, "GET /", "", "Origin", "https://a.test").Header()
	equal(t, "origins and credentials", fmt.Sprint(header["Access-Control-Allow-Origin"], header["Access-Control-Allow-Credentials"]), "[https://a.test] []")
}

func TestStream_OnlyTheHandlersOwnReadsMayPause(t *testing.T) {
	t.Parallel()
	app, _ := newApp()
	inner, _ := newApp()
	app.Config.StallTimeout = 200 * time.Millisecond
	inner.Mount("/", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = w.Write(body)
	})).Stream()
	app.Mount("/patient", inner)
	app.Post("/writes", func() string { return "hi" }).Stream()
	app.Post("/whole", func(c *flight.Context) ([]byte, error) { return c.Body() }).Stream()
	app.Post("/closes", func(w http.ResponseWriter, r *http.Request) {
		defer r.Body.Close()
		control := http.NewResponseController(w)
		_ = errors.Join(control.EnableFullDuplex(), control.Flush())
	})
	site := serve(t, app)
	for _, path := range []string{"/writes", "/whole", "/closes", "/patient"} {
		conn, err := net.Dial("tcp", site.addr)
		must(t, err)
		must(t, conn.SetDeadline(time.Now().Add(waitLimit)))
		fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: 4\r\n\r\nab", path)
		if path == "/patient" {
			time.Sleep(3 * app.Config.StallTimeout) // The pause must outlast a real socket's deadline.
			fmt.Fprint(conn, "cd")
		}
		text, err := io.ReadAll(conn)
		must(t, errors.Join(err, conn.Close()))
		equal(t, path+" has got the whole body", strings.Count(string(text), "abc") == 1, path == "/patient")
	}
}
