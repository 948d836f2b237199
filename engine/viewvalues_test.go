package engine_test

import (
	"html/template"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/flight/flight/container"
	"github.com/flight/flight/engine"
)

type reader struct{ Name string }

func newReader(c *engine.Context) (*reader, error) {
	if c.Query("as") == "" {
		return nil, errNoReader
	}
	return &reader{c.Query("as")}, nil
}

var errNoReader = engine.Error(401, "sign in")

func appWithReader(pairs ...string) *engine.Engine {
	app := newApp()
	app.Config.Strict = true
	app.ProvideScoped(newReader)
	app.Views(folderOf(pairs...), template.FuncMap{"shout": strings.ToUpper})
	app.ViewValue("user", func(r *reader) *reader { return r })
	return app
}

func TestViewValue_RunsOnceAndOnlyIfUsed(t *testing.T) {
	for _, debug := range []bool{false, true} {
		app := appWithReader("layouts/main.html", `{{if .}}{{template "content"}}{{end}}`, "plain.html", "plain",
			"partials/name.html", "{{(user).Name}}", "page.html", `{{count}} {{count}} {{template "partials/name"}} {{shout user.Name}}`)
		app.Config.Debug = debug
		calls := 0
		app.ViewValue("count", func() int { calls++; return calls })
		app.Get("/page", renders("page"))
		app.Get("/plain", renders("plain"))
		ask(t, app, "GET /page?as=%3Ca").is(200, "1 1 &lt;a &lt;A")
		ask(t, app, "GET /plain").is(200, "plain")
		ask(t, app, "GET /page?as=b").is(200, "2 2 b B")
	}
}

func TestViewValue_FailsRenderWithItsOwnError(t *testing.T) {
	app := appWithReader("page.html", "half {{user.Name}}", "panics.html", "{{broken}}", "refused.html", "{{refused}}")
	app.Config.Debug = true
	app.ViewValue("broken", func() int { panic("no value") })
	app.ViewValue("refused", func() (int, error) { return 0, errNoReader })
	app.Get("/", renders("page"))
	app.Get("/refused", func(c *engine.Context) { equal[error](t, "the error", c.Render(200, "refused", nil), errNoReader) })
	app.Get("/panics", renders("panics"))
	ask(t, app, "GET /").status(401).lacks("half")
	ask(t, app, "GET /refused").status(401)
	ask(t, app, "GET /?as=a").is(200, "half a")
	ask(t, app, "GET /panics").status(500).has("no value", "viewvalues_test.go")
}

func TestViewValue_FollowsGroupsIntoErrorPages(t *testing.T) {
	app := appWithReader("page.html", "{{user.Name}} in {{area}}", "team.html", "{{team}}")
	app.ViewValue("area", says("site"))
	errorPage := func(c *engine.Context, _ error) { _ = renders("page")(c) }
	app.OnError(errorPage)
	app.Get("/team", renders("team"))
	app.Get("/fails", fails(engine.Error(409, "")))
	admin := app.Group("/admin", nil).ViewValue("area", says("admin"))
	admin.OnError(errorPage)
	admin.Get("/fails", fails(engine.Error(409, "")))
	teams := app.Group("/teams/@team", nil).ViewValue("area", says("teams")).ViewValue("team", func(id int) int { return id })
	teams.Get("/", renders("team"))
	teams.NotFound(renders("page"))
	ask(t, app, "GET /fails?as=a").is(409, "a in site")
	ask(t, app, "GET /none?as=a").is(404, "a in site")
	ask(t, app, "GET /admin/fails?as=a").is(409, "a in admin")
	ask(t, app, "GET /admin/none?as=a").is(404, "a in admin")
	ask(t, app, "GET /teams/7/none?as=a").is(404, "a in teams")
	ask(t, app, "GET /teams/7").is(200, "7")
	ask(t, app, "GET /team?as=a").is(500, "a in site")
	ask(t, app, "GET /fails").status(409).has(`"status":409`)
}

func TestViewValue_StaysWithItsRequest(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := appWithReader("page.html", "{{user.Name}}/{{user.Name}}")
		app.Get("/", renders("page")).Use(middleware...)
		url := loopback(t, app).URL
		var all sync.WaitGroup
		for client := range 4 {
			all.Go(func() {
				for i := range 25 {
					name := strconv.Itoa(100*client + i)
					if got, err := fetch(http.DefaultClient, url+"/?as="+name); got != name+"/"+name {
						t.Errorf("%s got %q, %v", name, got, err)
					}
				}
			})
		}
		all.Wait()
	})
}

func TestViewValue_MistakesFoundAtStartUp(t *testing.T) {
	refused := func(name string, fn any, want string) {
		t.Helper()
		app := appWithReader("page.html", "")
		app.ViewValue(name, fn)
		wantError(t, app.Build(), "viewvalues_test.go", "ViewValue "+strconv.Quote(name), want)
	}
	for _, name := range []string{"", "a-b", "a b", "url", "len", "html", "if", "end", "break", "nil", "1"} {
		refused(name, says(""), "cannot call a value by that name")
	}
	refused("user", says(""), "the name is taken")
	refused("shout", says(""), "the name is taken")
	refused("a", nil, "no function")
	refused("a", func() error { return nil }, "returns no value")
	refused("a", func(*http.Client) int { return 0 }, "*http.Client")
	refused("a", func(id int) int { return id }, "int")
	wantError(t, appWithReader("page.html", "\n{{usr}}").Build(), "page.html:2", `"usr" not defined`)
}

func TestViewValue_IsNotAGuard(t *testing.T) {
	app := appWithReader("page.html", "{{user}}")
	app.RequireGuard(container.Of[*reader]()).Get("/", renders("page"))
	wantError(t, app.Build(), "nothing builds *engine_test.reader")
}

func TestViews_LinkMayOmitGroupParameters(t *testing.T) {
	app := newApp()
	app.Config.Strict = true
	app.Views(fstest.MapFS{"team.html": {Data: []byte(`{{url "todos"}}`)}})
	team := app.Group("/teams/@team", nil)
	team.Get("/", func(c *engine.Context) error { return c.Render(200, "team", nil) })
	team.Post("/todos", says("")).Alias("todos")
	ask(t, app, "GET /teams/7").is(200, "/teams/7/todos")
}
