package openapi_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

func get(app *engine.Engine, path string) string {
	w := httptest.NewRecorder()
	app.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	return w.Body.String()
}

func TestServe_FollowsUpdate(t *testing.T) {
	app := engine.New()
	app.Config.Name, app.Config.Version = "Shop", "1.2"
	app.Use(&gate{})
	openapi.Serve(app, openapi.Options{Path: "/spec", PagePath: "/help"})
	parse(t, get(app, "/spec")).is(`{'openapi':'3.1.0','info':{'title':'Shop','version':'1.2'},'servers':[{'url':'/'}],'security':[],'paths':{}}`)
	var all sync.WaitGroup
	for i := range 3 {
		all.Go(func() {
			path := fmt.Sprint("/late", i)
			if err := app.Update(func(r *engine.Router) { r.Get(path, nothing) }); err != nil || !strings.Contains(get(app, "/help"), path) {
				t.Errorf("the page lacks %s: %v", path, err)
			}
		})
	}
	all.Wait()
	parse(t, get(app, "/spec")).at("paths").has("/late0 /late1 /late2")
}

func TestPage_EscapesEverything(t *testing.T) {
	const markup = `"><script>`
	type In struct {
		engine.Input
		Name string `query:"<script>" json:"<script>" default:"<script>" validate:"oneof=<script>"`
	}
	app := engine.New()
	app.Config.BaseURL = "/v1"
	openapi.Serve(app, openapi.Options{Title: markup, Version: markup, Description: markup,
		Security: map[string]openapi.Scheme{"key": {Type: "apiKey", In: "query", Name: markup, Description: markup}}})
	app.Post("/@id:<script>", func(In) {}).Summary(markup).Alias(markup)
	page := get(app, "/v1/docs")
	if strings.Contains(page, "<script") || !strings.Contains(page, "default &#34;&lt;script&gt;&#34;") || !strings.Contains(page, `href="/v1/openapi.json"`) {
		t.Error(page)
	}
}

func TestPage_BreaksAPathOnlyBetweenSegments(t *testing.T) {
	app := engine.New()
	openapi.Serve(app)
	app.Get("/long-words/@id/report.csv", nothing)
	page := get(app, "/docs")
	for _, want := range []string{
		`<code class="path"><span>/long-words</span><span>/{id}</span><span>/report</span><span>.csv</span></code>`,
		".path span { display: inline-block }", // A line does not break inside a span.
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestPage_ShowsNestedFields(t *testing.T) {
	type In struct {
		engine.Input
		Filter struct {
			Age int `query:"age" validate:"min=18"`
		} `query:"filter"`
	}
	app := engine.New()
	openapi.Serve(app)
	app.Get("/", func(In) []Point { return nil })
	page := get(app, "/docs")
	for _, want := range []string{"<code>filter.age</code>", "≥ 18", "<code>[].X</code>", `id="schema-openapi_test.Point"`} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestDocument_ReportsStartUpErrors(t *testing.T) {
	app := engine.New()
	app.Get("/", returning[chan int])
	if _, err := openapi.Document(app); err == nil || !strings.HasPrefix(err.Error(), "openapi_test.go:") {
		t.Errorf("got %v", err)
	}
}

func TestCommand_PrintsTheDocumentAndBuildsNoService(t *testing.T) {
	app := engine.New()
	app.Provide(func() *user { panic("built") })
	app.Get("/", func(*user) {})
	openapi.Serve(app)
	if os.Getenv("OPENAPI_CHILD") != "" {
		os.Args = []string{"shop", "openapi"}
		app.Run()
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "OPENAPI_CHILD=1")
	out, err := child.CombinedOutput()
	want, _ := openapi.Document(app)
	if err != nil || len(want) == 0 || !strings.HasPrefix(string(out), string(want)) {
		t.Errorf("got %s, %v", out, err)
	}
}
