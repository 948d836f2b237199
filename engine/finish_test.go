package engine_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/engine"
)

// serveInGoroutine serves a request on a goroutine of its own, which may exit or panic.
func serveInGoroutine(t *testing.T, app *engine.Engine, path string) {
	t.Helper()
	must(t, app.Build())
	done := make(chan any)
	go func() {
		defer func() { done <- recover() }()
		app.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("GET", path, nil))
	}()
	receive(t, done)
}

func stopsInTime(t *testing.T, app *engine.Engine) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), waitLimit/5)
	defer cancel()
	must(t, app.Shutdown(ctx))
}

func TestFinish_GoexitLeavesNothingToNextRequest(t *testing.T) {
	app := newApp()
	provideTx(app, nil)
	app.Get("/exit", func(*engine.Context) error { runtime.Goexit(); return nil })
	app.Get("/save", func(*tx) string { return "saved" })
	for range 20 { // The pool does not always hand out the same Context.
		serveInGoroutine(t, app, "/exit")
		ask(t, app, "GET /save").is(200, "saved")
	}
}

func TestFinish_RunsOnceWhateverInterruptsIt(t *testing.T) {
	for name, setUp := range map[string]func(*engine.Engine){
		"OnError exits":      func(app *engine.Engine) { app.OnError(func(*engine.Context, error) { runtime.Goexit() }) },
		"AfterRequest exits": func(app *engine.Engine) { app.AfterRequest(runtime.Goexit) },
		"the logger panics": func(app *engine.Engine) {
			app.Config.Logger = app.Config.Logger.Hook(zerolog.HookFunc(func(*zerolog.Event, zerolog.Level, string) { panic("hook") }))
		},
	} {
		t.Run(name, func(t *testing.T) {
			behindEach(t, func(t *testing.T, middleware []any) {
				app := newApp()
				events := provideTx(app, nil)
				setUp(app)
				app.Use(func(next engine.Handler) engine.Handler {
					return func(c *engine.Context) error { return errors.Join(next(c), errors.New("failed")) }
				})
				app.Get("/", func(*tx) {}).Use(middleware...)
				serveInGoroutine(t, app, "/")
				equal(t, "events", events.take(), "rollback")
				stopsInTime(t, app)
			})
		})
	}
}

func TestOnError_FailureAfterFlushAbortsResponse(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.OnError(func(c *engine.Context, _ error) {
			c.Status(200)
			fmt.Fprint(c, "half")
			_ = http.NewResponseController(c.Response()).Flush()
			panic("no")
		})
		app.Get("/", fails(errors.New("failed"))).Use(middleware...)
		server := loopback(t, app)
		if body, err := fetch(server.Client(), server.URL); err == nil {
			t.Errorf("%q looks whole", body)
		}
	})
}

// stuckReader blocks until it is closed, and panics then.
type stuckReader struct{ *io.PipeReader }

func (r stuckReader) Close() error {
	_ = r.PipeReader.Close()
	panic("close")
}

func TestFinish_PanicInClosingReaderStaysWithItsRequest(t *testing.T) {
	app, logs := newLoggedApp()
	app.Get("/", func() io.Reader {
		pipe, _ := io.Pipe()
		return stuckReader{pipe}
	}).Timeout(time.Millisecond)
	ask(t, app, "GET /").status(500)
	contains(t, logs.take(), "panic: close")
}
