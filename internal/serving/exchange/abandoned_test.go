package exchange_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/flight/flight"
)

type watchedWriter struct {
	http.ResponseWriter
	onUnwrap func()
}

func (w *watchedWriter) Unwrap() http.ResponseWriter { w.onUnwrap(); return w.ResponseWriter }

// Routers such as gin give their writer to the next request.
func TestAbandoned_HandlerLeavesTheCallersWriterAlone(t *testing.T) {
	app, _ := newApp()
	withTxCounter(app)
	began, answered, resolved := make(chan struct{}), make(chan struct{}), make(chan error)
	app.Get("/", func(c *flight.Context) {
		close(began)
		<-answered
		_, err := flight.Resolve[*tx](c)
		resolved <- err
	}).Use(limitUntil(began))
	w := &watchedWriter{httptest.NewRecorder(), func() {}}
	app.ServeHTTP(w, httptest.NewRequest("GET", "/", nil))
	w.onUnwrap = func() { t.Error("the writer is used after ServeHTTP has returned") }
	close(answered)
	must(t, receive(t, resolved))
}

func TestAbandoned_RollbackSetsNoCookie(t *testing.T) {
	for name, nest := range nestings {
		began, goOn, finished := make(chan struct{}), make(chan struct{}), make(chan struct{})
		inner, log := newApp()
		inner.ProvideScoped(func(c *flight.Context) (*tx, func(error) error, error) {
			return &tx{}, func(error) error {
				defer close(finished)
				return c.SetCookie(&http.Cookie{Name: "late", Value: "1"})
			}, nil
		})
		inner.Use(func(*tx) {})
		inner.Get("/", func() { close(began); <-goOn }).Use(limitUntil(began))
		outer, _ := newApp()
		nest(outer, inner)
		outer.AfterRequest(func() { close(goOn); <-finished })
		equal(t, name+": cookie", record(t, outer, "GET /", "").Header().Get("Set-Cookie"), "")
		equal(t, name+": warnings", len(log.where(func(line logLine) bool { return line.Level == "warn" })), 1)
	}
}

func TestAbandoned_EngineRollsBackThoughAFallbackSucceeds(t *testing.T) {
	answered, outcome := make(chan struct{}), make(chan error)
	inner, _ := newApp()
	inner.ProvideScoped(func() (*tx, func(error) error, error) {
		return &tx{}, func(err error) error { outcome <- err; return nil }, nil
	})
	inner.Get("/", func(*tx) { <-answered })
	outer, _ := newApp()
	outer.Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			_ = next(c)
			c.Response().Reset()
			return c.Text(http.StatusOK, "a fallback")
		}
	})
	outer.Mount("/", http.TimeoutHandler(inner, time.Millisecond, ""))
	equal(t, "body", record(t, outer, "GET /", "").Body.String(), "a fallback")
	close(answered)
	equal(t, "rolled back", receive(t, outcome) != nil, true)
}

func TestMount_EngineLeftRunningOnPurposeCommits(t *testing.T) {
	inner, _ := newApp()
	outcome := errPlanned
	inner.ProvideScoped(func() (*tx, func(error) error, error) {
		return &tx{}, func(err error) error { outcome = err; return nil }, nil
	})
	inner.Get("/", func(*tx) {})
	var accepted *http.Request
	outer := nested(nestings["mount"], func(w http.ResponseWriter, r *http.Request) {
		accepted = r
		w.WriteHeader(http.StatusAccepted)
	})
	ctx, end := context.WithCancel(t.Context())
	recordUnder(ctx, outer)
	end() // As net/http does.
	inner.ServeHTTP(httptest.NewRecorder(), accepted)
	must(t, outcome)
}
