package engine_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/flight/flight/container"
	"github.com/flight/flight/engine"
)

type offlineSite struct{}

func (offlineSite) Offline() string { return "offline" }

type stock struct{ events *journal }

func (s *stock) Shutdown() { s.events.note("stopped") }

type depot struct{}

func TestUpdate_FailureChangesNothing(t *testing.T) {
	for want, spoil := range map[string]func(*engine.Engine, *engine.Router){
		"never match":   func(_ *engine.Engine, r *engine.Router) { r.Get("/old", says("again")) },
		"boom":          func(*engine.Engine, *engine.Router) { panic("boom") },
		"already built": func(app *engine.Engine, _ *engine.Router) { app.Get("/x", says("x")) },
		"too late":      func(_ *engine.Engine, r *engine.Router) { r.Bootstrap(func() {}) },
		"":              func(*engine.Engine, *engine.Router) { runtime.Goexit() },
		"no depot": func(_ *engine.Engine, r *engine.Router) {
			r.Provide(func() (*depot, error) { return nil, errors.New("no depot") })
			r.Get("/depot", func(*depot) {})
		},
	} {
		app := newApp()
		app.Get("/old", says("old"))
		must(t, app.Build())
		add := func(r *engine.Router) {
			r.Provide(func() *stock { return &stock{} })
			addEchoControllers(r, "post")
			r.Get("/new", func(*stock) string { return "new" }).Alias("new")
		}
		err := errors.New("the goroutine has exited")
		var update sync.WaitGroup
		update.Go(func() { err = app.Update(func(r *engine.Router) { add(r); spoil(app, r) }) })
		update.Wait()
		wantError(t, err, want)
		ask(t, app, "GET /old").is(200, "old")
		ask(t, app, "GET /new").status(404)
		_, err = engine.Resolve[*stock](app)
		wantError(t, err, "stock")
		must(t, app.Update(add))
		routed{app, t, nil}.both("new", nil, "/new", "new")
		wantError(t, app.Update(nil), "Update was given nil")
	}
}

func TestUpdate_RequestsSeeWholeTables(t *testing.T) {
	const rounds = 20
	s, built := newRouted(t, "car"), atomic.Int32{}
	s.Use(func(next http.Handler) http.Handler { built.Add(1); return next })
	s.Provide(offlineSite{})
	s.Controller("site", container.Of[offlineSite]()).Actions("Offline")
	s.root.Rule(carRule{}, "car/index")
	s.Get("/links", func(c *engine.Context) string {
		for i := range rounds {
			_, first := c.URL(fmt.Sprint("a", i))
			if _, second := c.URL(fmt.Sprint("b", i)); (first == nil) != (second == nil) {
				return "half"
			}
		}
		return "whole"
	})
	must(t, s.Build())
	var all sync.WaitGroup
	for range 3 {
		all.Go(func() {
			for range 30 {
				for path, want := range map[string]string{"/links": "whole", "/volvo": "car/index make=volvo"} {
					if got := ask(t, s.Engine, "GET "+path).status(200).Body.String(); got != "offline" {
						equal(t, path, got, want)
					}
				}
			}
		})
	}
	all.Go(func() {
		for range rounds {
			equal(t, "error", errors.Join(s.CatchAll("site/offline"), s.CatchAll(nil)), nil)
		}
	})
	for i := range rounds {
		equal(t, "error", s.Update(func(r *engine.Router) {
			r.Get(fmt.Sprint("/a/", i), says("a")).Alias(fmt.Sprint("a", i))
			r.Get(fmt.Sprint("/b/", i), says("b")).Alias(fmt.Sprint("b", i))
		}), nil)
	}
	all.Wait()
	s.both("b19", nil, "/b/19", "b")
	equal(t, "builds of net/http middleware", built.Load(), 1)
}

func TestUpdate_NothingComesBackAfterShutdown(t *testing.T) {
	for name, prepare := range map[string]func(*engine.Engine){
		"built":   func(app *engine.Engine) { must(t, app.Build()); must(t, app.Shutdown(t.Context())) },
		"unbuilt": func(app *engine.Engine) { must(t, app.Shutdown(t.Context())); wantError(t, app.Build(), "shut down") },
		"in bootstrap": func(app *engine.Engine) {
			app.Bootstrap(func(ctx context.Context) error { return app.Shutdown(ctx) })
			must(t, app.Build())
		},
	} {
		app := newApp()
		app.Get("/", says("alive"))
		prepare(app)
		wantError(t, app.Update(func(*engine.Router) { t.Error(name, "ran an update") }))
		wantError(t, app.CatchAll(says("alive")))
		w := httptest.NewRecorder()
		app.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
		equal(t, name, w.Code, 503)
	}
}

func TestCatchAll_KeepsGuardsAndLimits(t *testing.T) {
	app := newApp()
	app.Controller("site", offlineSite{}).Actions("Offline").Use(needToken)
	app.Get("/", says("home"))
	must(t, app.Build())
	wantError(t, app.CatchAll("site/ofline"), "site/offline")
	wantError(t, app.CatchAll(func(*depot) {}), "depot")
	ask(t, app, "GET /").is(200, "home")
	must(t, app.CatchAll("site/offline"))
	must(t, app.Update(func(r *engine.Router) { r.Get("/new", says("new")) }))
	ask(t, app, "GET /new").status(401)
	ask(t, app, "GET /new", "Authorization", "x").is(200, "offline")
	must(t, app.CatchAll(says("closed")))
	ask(t, app, "PUT /x").is(200, "closed")
	ask(t, app, "GET /a/../b").status(400)
	ask(t, app, "GET /"+strings.Repeat("a", 9000)).status(414)
}
