package engine_test

import (
	"fmt"
	"net/http"
	"testing"
	"testing/fstest"

	"github.com/flight/flight/engine"
)

func TestMount_StripsPrefix(t *testing.T) {
	app := newApp()
	app.Mount("/t/@tenant/", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, r.PathValue("tenant"), " ", r.URL.RequestURI())
	}))
	ask(t, app, "GET /t/a").is(200, "a /")
	ask(t, app, "OPTIONS /t/a/b/").is(200, "a /b/")
	ask(t, app, "GET /t/a%2Fb/c%2Fd/e?q=1").is(200, "a/b /c%2Fd/e?q=1")
	ask(t, app, "GET /t/a/100%2525").is(200, "a /100%2525")
}

func TestMount_EngineRoutesAndIsChecked(t *testing.T) {
	app, inner := newApp(), newApp()
	inner.Get("/users/@id", func(id string) string { return id })
	app.Mount("/in", inner)
	ask(t, app, "GET /in/users/a%2Fb").is(200, "a/b")
	ask(t, app, "HEAD /in/users/abc").is(200, "").header("Content-Length", "3")
	ask(t, app, "PUT /in/users/1").status(405).header("Allow", "GET, HEAD, OPTIONS")

	app, inner = newApp(), newApp()
	app.Mount("/in", inner)
	inner.Get("/", nil)
	wantError(t, app.Check(), line(-1))
}

func TestGuard_EscapesDoNotChangeWhichApplies(t *testing.T) {
	app := newApp()
	app.Group("/admin", func(r *engine.Router) { r.Get("/*", says("admin")) }, needToken)
	app.Get("/admins/x", says("open"))
	app.Mount("/", http.FileServerFS(fstest.MapFS{"a.txt": {Data: []byte("a")}}))
	ask(t, app, "GET /%61dmin/s.txt").status(401)
	ask(t, app, "GET /admin%2Fs.txt").status(404)
	ask(t, app, "GET /admins/x").is(200, "open")
	ask(t, app, "GET /a.txt").is(200, "a")
}
