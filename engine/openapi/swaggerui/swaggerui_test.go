package swaggerui_test

import (
	"compress/gzip"
	"html"
	"io"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
	"github.com/flight/flight/engine/openapi/swaggerui"
)

func newApp() (*flight.Engine, *engine.Route) {
	app := flight.New()
	app.Config.Logger, app.Config.Strict = zerolog.Nop(), true
	page := swaggerui.Serve(app)
	openapi.Serve(app, openapi.Options{Public: true})
	return app, page
}

func get(app *flight.Engine, target, codings string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequest("GET", target, nil)
	r.Header.Set("Accept-Encoding", codings)
	app.ServeHTTP(w, r)
	return w
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestPage_HiddenFromTheDocument(t *testing.T) {
	app, _ := newApp()
	equal(t, "Build", app.Build(), nil)
	equal(t, "the page", get(app, "/try", "").Code, 200)
	document := get(app, "/openapi.json", "")
	equal(t, "the document", document.Code, 200)
	equal(t, "it names the page", strings.Contains(document.Body.String(), "/try"), false)
}

func TestFiles_OnlyLinkedVersionsAreCached(t *testing.T) {
	app, _ := newApp()
	links := regexp.MustCompile(`(?:src|href)="(.*?)"`).FindAllStringSubmatch(get(app, "/try", "").Body.String(), -1)
	equal(t, "links", len(links), 4)
	for _, link := range links {
		target := "/try" + html.UnescapeString(link[1])
		equal(t, target, get(app, target, "gzip").Header().Get("Cache-Control"), "private, max-age=31536000")
		equal(t, "another version", get(app, target+"0", "gzip").Header().Get("Cache-Control"), "")
	}
	equal(t, "an unknown file", get(app, "/try?file=swagger-ui.js.gz", "").Code, 404)
}

func TestFiles_CompressedIfAccepted(t *testing.T) {
	app, _ := newApp()
	zipped, plain := get(app, "/try?file=bundle", "br, gzip"), get(app, "/try?file=bundle", "gzip;q=0")
	equal(t, "coding", zipped.Header().Get("Content-Encoding"), "gzip")
	equal(t, "no coding", plain.Header().Get("Content-Encoding"), "")
	equal(t, "Vary", plain.Header().Get("Vary"), "Accept-Encoding")
	reader, err := gzip.NewReader(zipped.Body)
	if err != nil {
		t.Fatal(err)
	}
	unzipped, err := io.ReadAll(reader)
	equal(t, "unzipping", err, nil)
	equal(t, "the same script", string(unzipped) == plain.Body.String(), true)

	app, page := newApp()
	page.Use(func(c *flight.Context) { c.Header().Set("Content-Encoding", "gzip") })
	equal(t, "left to compressing middleware", get(app, "/try?file=bundle", "gzip").Body.Len(), len(unzipped))
}

func TestPolicy_OnlyThePagesSourceRulesAreReplaced(t *testing.T) {
	const name, strict = "Content-Security-Policy", "default-src 'none'; frame-ancestors 'none', Script-Src-Elem 'none'"
	app, _ := newApp()
	app.Use(func(c *flight.Context) { c.Header().Set(name, strict) })
	sent := get(app, "/try", "").Header().Values(name)
	if len(sent) != 2 || sent[0] != "frame-ancestors 'none'" || !strings.Contains(sent[1], "connect-src 'self';") {
		t.Errorf("the page's policies are %q", sent)
	}
	for _, target := range []string{"/try?file=start", "/openapi.json"} {
		equal(t, target, get(app, target, "").Header().Get(name), strict)
	}
}

type user struct{}

func TestServe_GuardedOrPublic(t *testing.T) {
	for want, choose := range map[int]func(*engine.Route){
		200: func(page *engine.Route) { page.Public() },
		401: func(page *engine.Route) { page.Use(func(*user) {}) },
	} {
		app, page := newApp()
		app.ProvideScoped(func() (*user, error) { return nil, flight.Error(401, "") })
		app.RequireGuard(flight.Of[*user]())
		equal(t, "it starts without either", app.Check() == nil, false)
		choose(page)
		equal(t, "Build", app.Build(), nil)
		equal(t, "the page", get(app, "/try", "").Code, want)
		equal(t, "a file", get(app, "/try?file=style", "").Code, want)
	}
}

func TestServe_MissingDocumentNamesTheCall(t *testing.T) {
	app := flight.New()
	app.Post("/openapi.json", func() {})
	swaggerui.Serve(app)
	if err := app.Check(); err == nil || !regexp.MustCompile(`(?s)swaggerui_test.go:\d+.*no route GET /openapi.json`).MatchString(err.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestImports_OnlyThisPackageLinksSwaggerUI(t *testing.T) {
	for pkg, want := range map[string]bool{".": true, "..": false, "../../..": false} {
		out, err := exec.Command("go", "list", "-deps", pkg).Output()
		equal(t, "go list", err, nil)
		equal(t, pkg+" links swgui", strings.Contains(string(out), "swaggest/swgui"), want)
	}
}
