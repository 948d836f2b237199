package exchange_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// These are about a mounted engine that goes on when those around it have answered.

// nestings are the ways to put one engine into another.
var nestings = map[string]func(outer, inner *flight.Engine){
	"mount": func(outer, inner *flight.Engine) { outer.Mount("/", inner) },
	"route": func(outer, inner *flight.Engine) { outer.Route("/*", inner) },
}

// nested returns an engine around another, in which handler is mounted.
func nested(nest func(outer, inner *flight.Engine), handler http.HandlerFunc) *flight.Engine {
	outer, _ := newApp()
	middle, _ := newApp()
	middle.Mount("/", handler)
	nest(outer, middle)
	return outer
}

// The inner engine runs between the outer one's response and its being freed. Waiting for it there with a signal
// would order the two, and hide from the race detector what they share, so the logger sleeps instead.
func TestMount_AbandonedEngineEndsConcurrently(t *testing.T) {
	for name, nest := range nestings {
		inner, _ := newApp()
		l, ended := withTxCounter(inner), make(chan struct{})
		inner.Get("/", func(*tx) {})
		must(t, inner.Build())
		var late *http.Request
		answered := make(chan struct{})
		outer := nested(nest, func(w http.ResponseWriter, r *http.Request) {
			late = r
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		outer.Config.AccessLog = true
		outer.Config.Logger = outer.Config.Logger.Hook(zerolog.HookFunc(func(*zerolog.Event, zerolog.Level, string) {
			close(answered)
			time.Sleep(20 * time.Millisecond)
		}))
		go func() {
			defer close(ended)
			<-answered
			inner.ServeHTTP(httptest.NewRecorder(), late)
		}()
		equal(t, name+": status", record(t, outer, "GET /", "").Code, http.StatusServiceUnavailable)
		receive(t, ended)
		equal(t, name+": commits", l.commits.Load(), 0)
		equal(t, name+": rollbacks", l.rollbacks.Load(), 1)
	}
}

func TestMount_LateEngineKeepsItsOwnClient(t *testing.T) {
	for name, nest := range nestings {
		inner, _ := newApp()
		withTxCounter(inner)
		var seen error
		inner.Get("/", func(own *tx) { seen = own.ctx.Err() })
		var requests []*http.Request
		outer := nested(nest, func(w http.ResponseWriter, r *http.Request) {
			requests = append(requests, r)
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		for range 20 { // A pool may drop what is put into it.
			requests = nil
			ctx, leave := context.WithCancel(t.Context())
			recordUnder(ctx, outer)
			leave()
			record(t, outer, "GET /", "")
			inner.ServeHTTP(httptest.NewRecorder(), requests[0])
			equal(t, name+": the service's context", seen, context.Canceled)
		}
	}
}

// pausingWriter calls pause as the response begins.
type pausingWriter struct {
	http.ResponseWriter
	pause func()
}

func (w pausingWriter) WriteHeader(int) { w.pause() }

func TestMount_LateEngineSetsNoCookies(t *testing.T) {
	sending, committing, ended := make(chan struct{}), make(chan struct{}), make(chan struct{})
	inner, _ := newApp()
	inner.ProvideScoped(func(c *flight.Context) (*tx, func(error) error, error) {
		return &tx{}, func(error) error { return c.SetCookie(&http.Cookie{Name: "late", Value: "1"}) }, nil
	})
	inner.Get("/", func(*tx) {})
	outer, _ := newApp()
	outer.ProvideScoped(func() (*tx, func(error) error, error) {
		return &tx{}, func(error) error { close(committing); <-ended; return nil }, nil
	})
	outer.AfterRequest(func(*tx) {})
	outer.Mount("/", http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		go func() {
			defer close(ended)
			inner.ServeHTTP(pausingWriter{httptest.NewRecorder(), func() { close(sending); <-committing }}, r)
		}()
		receive(t, sending)
	}))
	equal(t, "cookie", record(t, outer, "GET /", "").Header().Get("Set-Cookie"), "")
}
