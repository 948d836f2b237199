package engine_test

import (
	"context"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flight/flight/engine"
)

var onePage = fstest.MapFS{"index.html": {Data: []byte("the page")}}

func TestCORS_PreflightForFilesOrDefaultRouteNeedsNoCredentials(t *testing.T) {
	app := newApp()
	app.Config.DefaultRoute = "home"
	app.Use(needToken)
	open := app.Group("", nil).CORS(withCredentials(site))
	open.Get("/home", says("")).Alias("home")
	open.Static("/open", onePage)
	app.Static("/closed", onePage)
	preflight := func(path string) reply {
		return ask(t, app, "OPTIONS "+path, "Origin", site, "Access-Control-Request-Method", "GET")
	}
	preflight("/").is(204, "").header(allowOrigin, site)
	preflight("/open/index.html").is(204, "").header(allowOrigin, site)
	preflight("/closed/index.html").status(401).header(allowOrigin, "")
}

func TestCORS_GroupNotFoundKeepsHeadersBesideRootFiles(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(middleware...).Static("/", onePage).Fallback("index.html")
		app.Group("/api", nil).CORS(withCredentials(site)).NotFound(says("no such call"))
		ask(t, app, "GET /api/none", "Origin", site).is(404, "no such call").header(allowOrigin, site)
		ask(t, app, "GET /none.js", "Origin", site).status(404).header(allowOrigin, "")
	})
}

type failingRule struct{}

func (failingRule) Parse(*http.Request, string) (map[string]string, error) { return nil, io.EOF }

func (failingRule) Build(context.Context, map[string]string) (string, error) { return "", io.EOF }

func TestCORS_HeadersOnErrorsBeforeMatching(t *testing.T) {
	app := newApp()
	app.Config.RouteParam = "r"
	app.CORS(withCredentials(site))
	app.Group("/rule", nil).Rule(failingRule{}, says(""))
	app.BeforeRequest(func(r *http.Request) bool {
		if r.URL.Path == "/panic" {
			panic("no")
		}
		return r.URL.Path != "/refused"
	})
	for path, status := range map[string]int{"/refused": 403, "/panic": 500, "/?r=none": 404, "/rule/x": 500} {
		ask(t, app, "GET "+path, "Origin", site).status(status).header(allowOrigin, site)
	}
}

func TestOnError_ErrorBeforeMatchingGoesToItsHostsHandler(t *testing.T) {
	app := newApp()
	app.BeforeRequest(needToken)
	app.Group("", func(r *engine.Router) {
		r.Get("/", says("home"))
		r.OnError(func(c *engine.Context, _ error) { _ = c.Text(401, c.Param("tenant")) })
	}).Host("@tenant.example.test")
	ask(t, app, "GET http://a.example.test/", "Authorization", "x").is(200, "home")
	ask(t, app, "GET http://b.example.test/").is(401, "b")
}

func TestHead_CompressedFileHasLengthOfGet(t *testing.T) {
	app := newApp()
	app.Use(gzipped).Static("/", onePage).Fallback("index.html")
	app.Get("/download", func(c *engine.Context) error { return c.Download("a.txt", strings.NewReader("some text")) })
	for _, path := range []string{"/index.html", "/settings", "/download"} {
		length := ask(t, app, "GET "+path).status(200).Body.Len()
		ask(t, app, "HEAD "+path).is(200, "").header("Content-Length", strconv.Itoa(length))
	}
}

func TestCheck_DefaultThatDoesNotConvert(t *testing.T) {
	type paged struct {
		engine.Input
		Page *int `path:"page"`
	}
	for _, handler := range []any{func(int) {}, func(paged) {}} {
		app := newApp()
		app.Get("/posts(/@page)", handler).Default("page", "first")
		wantError(t, app.Check(), line(-1), `the default "first" of @page does not convert`)
	}
}

func TestResult_NilReaderIsEmptyBody(t *testing.T) {
	app := newApp()
	app.Get("/interface", func() io.ReadCloser { return nil })
	app.Get("/pointer", func() *strings.Reader { return nil })
	ask(t, app, "GET /interface").is(200, "")
	ask(t, app, "GET /pointer").is(200, "")
}

func TestCheck_MethodGivenTwice(t *testing.T) {
	app := newApp()
	app.Get("GET /users", says(""))
	wantError(t, app.Check(), "the method is given twice", "Write /users")
}

func TestResult_EnvelopeSkipsFilesMountsAndRedirects(t *testing.T) {
	app := newApp()
	app.AfterAction(func(_ *engine.Context, result any) (any, error) { return map[string]any{"data": result}, nil })
	app.Get("/result", says("x"))
	app.Get("/away", func(c *engine.Context) error { return c.Redirect("/result") })
	app.Mount("/mounted", http.FileServerFS(onePage))
	app.Static("/", onePage).Fallback("index.html")
	ask(t, app, "GET /result").is(200, `{"data":"x"}`)
	ask(t, app, "GET /away").is(303, "").header("Location", "/result")
	ask(t, app, "GET /mounted/").is(200, "the page")
	ask(t, app, "GET /settings").is(200, "the page")
}
