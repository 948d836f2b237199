package engine_test

import (
	"embed"
	"testing"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight/engine"
)

//go:embed doc.go
var embedded embed.FS

var publicFiles = folderOf("index.html", "home", "a b+é.txt", "abcdef", "docs/index.html", "docs", "bare/a.txt", "a",
	".env", "secret", "docs/.git/a", "secret", ".well-known/a.txt", "known", "admin/s.txt", "secret", "admin/index.html", "secret")

func TestStatic_ServesFilesAndNothingElse(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(middleware...)
		app.Static("/files", publicFiles).Cache(time.Hour)
		ask(t, app, "GET /files/a%20b%2B%c3%a9.txt", "Range", "bytes=-2").is(206, "ef").header("Cache-Control", "max-age=3600")
		ask(t, app, "HEAD /files/bare/a.txt").is(200, "").header("Content-Length", "1")
		ask(t, app, "GET /files/").is(200, "home")
		ask(t, app, "GET /files").status(301).header("Location", "./files/")
		ask(t, app, "GET /files/docs?a=1").status(301).header("Location", "./docs/?a=1")
		ask(t, app, "GET /files/.well-known/a.txt").is(200, "known")
		ask(t, app, "POST /files/bare/a.txt").status(405).header("Allow", "GET, HEAD, OPTIONS")
		for _, path := range []string{"/bare/", "/.env", "/%2Eenv", "/docs/.git/a", "/none", "/bare/a.txt/", "index.html"} {
			ask(t, app, "GET /files"+path).status(404).header("Cache-Control", "")
		}
	})
}

func TestStatic_EmbeddedFilesAnswerConditionalRequests(t *testing.T) {
	app := newApp()
	app.Static("/", embedded)
	tag := ask(t, app, "GET /doc.go").status(200).has("package engine").Header().Get("ETag")
	ask(t, app, "GET /doc.go", "If-None-Match", tag).is(304, "")
}

func TestStatic_DoesNotBypassGuard(t *testing.T) {
	for name, guard := range map[string]func(*engine.Engine){
		"wildcard": func(app *engine.Engine) { app.Get("/admin/*", says("in")).Use(needToken) },
		"files":    func(app *engine.Engine) { app.Get("/admin/@file", says("in")).Use(needToken) },
		"static":   func(app *engine.Engine) { app.Group("/admin", nil, needToken).Static("/", folderOf("s.txt", "in")) },
	} {
		t.Run(name, func(t *testing.T) {
			app := newApp()
			app.Static("/", publicFiles).Fallback("index.html")
			guard(app)
			ask(t, app, "GET /admin%2Fs.txt").status(404)
			ask(t, app, "GET /%61dmin/s.txt").status(401)
			ask(t, app, "GET /admin/s.txt", "Authorization", "a").is(200, "in")
			for _, path := range []string{
				"/admin", "/admin/", "/admin//", "/admin%2F", "/admin/index.html", "//admin/s.txt", "/admin//s.txt", "/admin/s.txt/",
				"/ADMIN/s.txt", "/admin%5Cs.txt", "/docs/../admin/s.txt", "/./admin/s.txt", "/admin%2fs.txt",
			} {
				ask(t, app, "GET "+path, "Accept", "text/html").lacks("secret")
			}
		})
	}
}

func TestStatic_FallbackDoesNotBypassGuard(t *testing.T) {
	for _, guard := range []func(*engine.Router){
		func(r *engine.Router) { r.Get("/*", says("in")) }, func(r *engine.Router) { r.Static("/", folderOf()) },
	} {
		app := newApp()
		app.Static("/", publicFiles).Fallback("admin/index.html")
		app.Group("/admin", guard, needToken)
		ask(t, app, "GET /settings").status(404)
	}
}

func TestStatic_SinglePageApplicationBesideAPI(t *testing.T) {
	app := newApp()
	app.Static("/", publicFiles).Fallback("/index.html").Cache(time.Hour)
	app.Group("/api", nil).NotFound(says("no such call"))
	ask(t, app, "GET /api/none", "Accept", "text/html").is(404, "no such call")
	ask(t, app, "GET /settings").is(200, "home").header("Cache-Control", "no-cache")
	ask(t, app, "GET /").is(200, "home").header("Cache-Control", "no-cache")
	ask(t, app, "GET /users/a.b", "Accept", "text/html").is(200, "home")
	ask(t, app, "GET /search/a%2Fb", "Accept", "text/html").is(200, "home")
	ask(t, app, "GET /app.js", "Accept", "*/*").status(404)
	ask(t, app, "POST /settings").status(404)

	app = newApp()
	app.Static("/", publicFiles).Fallback("app.html")
	wantError(t, app.Build(), "app.html")
}

func TestStatic_KeepsOuterHeaders(t *testing.T) {
	app := newApp()
	app.CORS(cors.Options{AllowedOrigins: []string{"https://a.test"}})
	app.Use(func(c *engine.Context) { c.Header().Set("X-Frame-Options", "DENY") })
	app.Static("/", publicFiles)
	for _, c := range [][2]string{{"/bare/a.txt", ""}, {"/bare/a.txt", "bytes=9-"}, {"/none", ""}, {"/docs", ""}} {
		ask(t, app, "GET "+c[0], "Origin", "https://a.test", "Range", c[1]).
			header("Access-Control-Allow-Origin", "https://a.test").header("X-Frame-Options", "DENY")
	}
}
