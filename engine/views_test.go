package engine_test

import (
	"html/template"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flight/flight/engine"
)

// folderOf takes pairs of a name and a content.
func folderOf(pairs ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for i := 0; i < len(pairs); i += 2 {
		files[pairs[i]] = &fstest.MapFile{Data: []byte(pairs[i+1])}
	}
	return files
}

func renders(name string) engine.Handler {
	return func(c *engine.Context) error { return c.Render(c.Response().Status(), name, "<b>") }
}

func TestViews_LayoutsPartialsAndFunctions(t *testing.T) {
	app := newApp()
	app.Views(folderOf("layouts/main.html", `[{{template "content" .}}]`, "layouts/print.html", `({{template "content" .}})`,
		"partials/link.html", `{{url "user" "id" 5}}`, "users/show.html", `{{shout .}} {{template "partials/link"}}`,
		"broken.html", "half {{.Missing}}"), template.FuncMap{"shout": strings.ToUpper})
	app.Get("/users/@id", renders("users/show")).Alias("user")
	app.Get("/print", renders("users/show")).Layout("print")
	app.Get("/bare", renders("users/show")).Layout("")
	app.Get("/broken", renders("broken"))
	app.Get("/unknown", renders("unknown"))
	app.Group("/own", nil).Views(folderOf("page.html", "own")).Get("/", renders("page"))
	app.NotFound(renders("users/show"))
	ask(t, app, "GET /users/1").is(200, "[&lt;B&gt; /users/5]").header("Content-Type", "text/html; charset=utf-8")
	ask(t, app, "GET /print").is(200, "(&lt;B&gt; /users/5)")
	ask(t, app, "GET /bare").is(200, "&lt;B&gt; /users/5")
	ask(t, app, "GET /own").is(200, "own")
	ask(t, app, "GET /none").is(404, "[&lt;B&gt; /users/5]")
	ask(t, app, "GET /broken").status(500).lacks("half")
	ask(t, app, "GET /unknown").status(500)
}

func TestViews_MistakesFoundAtStartUp(t *testing.T) {
	for text, want := range map[string]string{"{{if}}": "page.html", `{{url "hom"}}`: "home", `{{template "partials/none"}}`: "partials/none", "{{shout}}": "shout"} {
		app := newApp()
		app.Views(folderOf("page.html", text)).Get("/", renders("page")).Alias("home")
		wantError(t, app.Build(), want)
	}
	app := newApp()
	app.Views(folderOf("page.html", "a")).Get("/", renders("page")).Layout("wide")
	wantError(t, app.Build(), `no layout "wide"`)
}

func TestViews_ParsedAgainOnlyInDebug(t *testing.T) {
	for debug, want := range map[bool]string{false: "old", true: "new"} {
		app, files := newApp(), folderOf("page.html", "old")
		app.Config.Debug = debug
		app.Views(files).Get("/", renders("page"))
		ask(t, app, "GET /").is(200, "old")
		files["page.html"].Data = []byte("new")
		ask(t, app, "GET /").is(200, want)
	}
}
