package engine_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/stream"
)

// behindEachStreaming leaves out middleware that cannot flush.
func behindEachStreaming(t *testing.T, test func(t *testing.T, app *engine.Engine)) {
	for name, middleware := range map[string][]any{"bare": nil, "copied request": {copyRequest}, "wrapped writer": {wrapWriter}, "gzip": {gzipped}} {
		t.Run(name, func(t *testing.T) {
			app := newApp()
			app.Use(middleware...)
			test(t, app)
		})
	}
}

func openStream(t *testing.T, server *httptest.Server, method string, header ...string) *http.Response {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), method, server.URL, nil)
	must(t, err)
	for i := 0; i < len(header); i += 2 {
		r.Header.Add(header[i], header[i+1])
	}
	response, err := server.Client().Do(r)
	must(t, err)
	t.Cleanup(func() { _ = response.Body.Close() })
	return response
}

func failingAfter(count int, err error) func() iter.Seq2[int, error] {
	return func() iter.Seq2[int, error] {
		return func(yield func(int, error) bool) {
			for i := range count {
				if !yield(i, nil) {
					return
				}
			}
			yield(0, err)
		}
	}
}

func TestIterator_IsArrayOrLines(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(middleware...)
		app.Get("/", func() iter.Seq[int] { return slices.Values([]int{1, 2}) })
		app.Get("/nil", func() iter.Seq[int] { return nil })
		app.Get("/early", failingAfter(0, engine.Error(403, "not yours")))
		ask(t, app, "GET /").is(200, "[1,2]").header("Content-Type", asJSON)
		ask(t, app, "GET /", "Accept", "application/x-ndjson").is(200, "1\n2\n").header("Content-Type", "application/x-ndjson")
		ask(t, app, "GET /", "Accept", "application/jsonl").is(200, "1\n2\n").header("Content-Type", "application/jsonl")
		ask(t, app, "GET /nil").is(200, "[]")
		ask(t, app, "GET /early").status(403).has("not yours")
		ask(t, app, "GET /early", "Accept", "application/jsonl").status(403).header("Content-Type", "application/problem+json")
		ask(t, app, "HEAD /early").status(403)
	})
}

func TestIterator_LateErrorAbortsRows(t *testing.T) {
	behindEachStreaming(t, func(t *testing.T, app *engine.Engine) {
		app.Get("/", failingAfter(3, errors.New("broken")))
		if body, err := io.ReadAll(openStream(t, loopback(t, app), "GET", "Accept", "application/x-ndjson").Body); err == nil {
			t.Errorf("%q arrived whole", body)
		}
	})
}

func TestIterator_StopsWhenNobodyReads(t *testing.T) {
	behindEachStreaming(t, func(t *testing.T, app *engine.Engine) {
		stopped := make(chan bool, 1)
		app.Get("/", func() iter.Seq[int] {
			return func(yield func(int) bool) {
				for yield(1) {
				}
				stopped <- true
			}
		})
		server := loopback(t, app)
		must(t, openStream(t, server, "GET").Body.Close())
		receive(t, stopped)
		equal(t, "status", openStream(t, server, "HEAD").StatusCode, 200)
		receive(t, stopped)
	})
}

func TestSSE_SendsHeadersAtOnceAndEndsAtShutdown(t *testing.T) {
	behindEachStreaming(t, func(t *testing.T, app *engine.Engine) {
		proceed := make(chan bool)
		app.Get("/", func(ctx context.Context, events *stream.SSE) error {
			<-proceed
			err := events.Send(stream.Event{Data: "after " + events.LastEventID()})
			<-ctx.Done()
			return errors.Join(err, ctx.Err())
		})
		response := openStream(t, loopback(t, app), "GET", "Last-Event-ID", "7")
		close(proceed)
		contains(t, response.Header.Get("Content-Type"), "text/event-stream")
		equal(t, "buffering", response.Header.Get("X-Accel-Buffering"), "no")
		lines := bufio.NewReader(response.Body)
		first, _ := lines.ReadString('\n')
		equal(t, "event", first, "data: after 7\n")
		must(t, app.Shutdown(t.Context()))
		_, err := io.ReadAll(lines)
		must(t, err)
	})
}

func TestSSE_CanStillBeRefused(t *testing.T) {
	app := newApp()
	app.Get("/@room", func(*stream.SSE, int) {}).Use(needToken)
	ask(t, app, "GET /1").status(401)
	ask(t, app, "GET /x", "Authorization", "a").status(400)
	ask(t, app, "GET /1", "Authorization", "a").status(200)
}

func TestSSE_IdleStreamSendsHeartbeats(t *testing.T) {
	behindEachStreaming(t, func(t *testing.T, app *engine.Engine) {
		left := make(chan bool, 1)
		app.Config.Heartbeat = time.Millisecond
		app.Get("/", func(events *stream.SSE) { <-events.Context().Done(); left <- true })
		server := loopback(t, app)
		response := openStream(t, server, "GET")
		first, _ := bufio.NewReader(response.Body).ReadByte()
		equal(t, "first byte", first, ':')
		must(t, response.Body.Close())
		receive(t, left)
		equal(t, "status", openStream(t, server, "HEAD").StatusCode, 200)
		receive(t, left)
	})
}

func TestSSE_ManyGoroutinesSend(t *testing.T) {
	behindEachStreaming(t, func(t *testing.T, app *engine.Engine) {
		var late sync.WaitGroup
		app.Config.Heartbeat = time.Millisecond
		app.Get("/", func(events *stream.SSE) {
			late.Go(func() {
				for events.Send(stream.Event{Data: "late"}) == nil {
				}
			})
			var senders sync.WaitGroup
			for range 50 {
				senders.Go(func() { _ = events.Send(stream.Event{Name: "a", Data: "b"}) })
			}
			senders.Wait()
		})
		server := loopback(t, app)
		body, err := fetch(server.Client(), server.URL)
		must(t, err)
		equal(t, "events", strings.Count(body, "event: a\ndata: b\n\n"), 50)
		server.Close()
		late.Wait()
	})
}
