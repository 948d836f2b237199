package engine_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

type closable struct{ events *journal }

func (c *closable) Close() error {
	c.events.note("closed")
	return nil
}

func TestShutdown_WaitsForRequestOfAnotherServer(t *testing.T) {
	app, events, entered := newApp(), &journal{}, make(chan bool)
	app.Provide(&closable{events})
	app.Get("/", func(ctx context.Context, _ *closable) {
		entered <- true
		<-ctx.Done() // Shutdown has begun.
		for range 1000 {
			runtime.Gosched()
		}
		events.note("returned")
	}).Stream()
	go app.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil))
	receive(t, entered)
	must(t, app.Shutdown(t.Context()))
	equal(t, "order", events.take(), "returned closed")
}

func TestFinish_RunsAfterGoexit(t *testing.T) {
	app, outcomes := newApp(), make(chan error, 2)
	app.ProvideScoped(func() (*closable, func(error) error, error) {
		return &closable{}, func(err error) error { outcomes <- err; return nil }, nil
	})
	app.Get("/", func(*closable) { runtime.Goexit() })
	go app.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil))
	wantError(t, receive(t, outcomes), "exited")
	must(t, app.Shutdown(t.Context()))
}

func TestResult_FileHasItsLength(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(strings.Repeat("x", 5000)), 0o600))
	app := newApp()
	app.Get("/", func(*engine.Context) (*os.File, error) { return os.Open(path) })
	server := loopback(t, app)
	for _, send := range []func(string) (*http.Response, error){server.Client().Get, server.Client().Head} {
		response, err := send(server.URL)
		must(t, err)
		must(t, response.Body.Close())
		equal(t, response.Request.Method+" length", response.ContentLength, 5000)
	}
}
