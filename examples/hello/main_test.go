package main

import (
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"

	"github.com/flight/flight"
)

// The default engine takes routes only until it is built, so they are declared once for all runs.
func TestMain(m *testing.M) {
	flight.App().Config.StrictLevel = 2 // The example must not earn a warning.
	routes()
	m.Run()
}

func TestHello_OneRouteAnswersEveryMethod(t *testing.T) {
	for _, want := range []struct {
		method, path        string
		status              int
		header, value, body string
	}{
		{"GET", "/", 200, "Content-Length", "12", "hello world!"},
		{"GET", "/hello/Ada", 200, "Content-Type", "text/plain; charset=utf-8", "hello Ada"},
		{"HEAD", "/", 200, "Content-Length", "12", ""},
		{"OPTIONS", "/", 204, "Allow", "GET, HEAD, OPTIONS", ""},
		{"POST", "/", 405, "Allow", "GET, HEAD, OPTIONS", `{"type":"about:blank","title":"Method Not Allowed","status":405}`},
		{"GET", "/nowhere", 404, "Content-Type", "application/problem+json", `{"type":"about:blank","title":"Not Found","status":404}`},
	} {
		got := httptest.NewRecorder()
		flight.App().ServeHTTP(got, httptest.NewRequest(want.method, want.path, nil))
		if got.Code != want.status || got.Header().Get(want.header) != want.value || got.Body.String() != want.body {
			t.Errorf("got %d %v %q, want %+v", got.Code, got.Header(), got.Body, want)
		}
	}
}

func TestHello_ItLinksFewModulesAndNoOptionalPart(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{.Path}} {{$.ImportPath}}{{end}}").Output()
	if err != nil {
		t.Fatal(err)
	}
	modules := map[string]bool{}
	for line := range strings.Lines(string(out)) {
		module, imported, _ := strings.Cut(line, " ")
		modules[module] = true
		if strings.Contains(imported, "/flight/engine/") {
			t.Errorf("it links %s", imported)
		}
	}
	if len(modules) != 15 { // its own among them
		t.Errorf("it links %d modules, and the README says 14 beside Flight: %v", len(modules), modules)
	}
}
