//go:build !race

package engine_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/flight/flight/engine"
)

// discard is a ResponseWriter that allocates nothing itself.
type discard struct{ header http.Header }

func (d discard) Header() http.Header       { return d.header }
func (discard) WriteHeader(int)             {}
func (discard) Write(p []byte) (int, error) { return len(p), nil }

// The race detector makes sync.Pool drop items, so these counts hold only without it.
func TestAllocationsPerRequest(t *testing.T) {
	type point struct{ X, Y int }
	origin, empty := &point{}, func(*engine.Context) error { return nil }
	wrap := func(next engine.Handler) engine.Handler { return func(c *engine.Context) error { return next(c) } }

	app := newApp()
	app.Provide(origin)
	app.Get("/plain/@a/@b", empty)
	app.Get("/digits/@a:[0-9]+/@b:[0-9]+", empty)
	app.Get("/uuid/@a:[0-9a-f]{8}-[0-9a-f]{4}/@b:en|fr", empty)
	app.Get("/optional(/@a(/@b))", empty)
	app.Get("/affix/v@a.json/*", empty)
	app.Get("/wrapped", empty).Use(wrap, wrap, wrap, wrap, wrap)
	app.Get("/text/@a", func(a string) string { return a })
	app.Get("/json", func(c *engine.Context) error { return c.JSON(http.StatusOK, origin) })
	app.Get("/injected", func(*point, *engine.Context) error { return nil })

	for path, want := range map[string]struct{ status, allocations int }{
		"/plain/a/b.c": {200, 0}, "/digits/12/34": {200, 0}, "/uuid/0123abcd-0a1b/fr": {200, 0}, "/optional/a": {200, 0},
		"/affix/v1.json/a/b": {200, 0}, "/wrapped": {200, 0}, "/text/hello": {200, 0}, "/json": {200, 0},
		"/injected": {200, 2}, "/missing": {404, 0},
	} {
		ask(t, app, "GET "+path).status(want.status)
		w, r := discard{http.Header{}}, httptest.NewRequest(http.MethodGet, path, nil)
		got := testing.AllocsPerRun(200, func() {
			app.ServeHTTP(w, r)
			clear(w.header)
		})
		equal(t, path+": allocations", int(got), want.allocations)
	}
}
