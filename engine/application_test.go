package engine_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

type namedModule struct{ moduleFunc }

func (namedModule) Name() string { return "staff" }

func TestModule_Nests(t *testing.T) {
	s := newRouted(t, "post")
	s.Module("/forum", moduleFunc(func(r *engine.Router) {
		r.Get("/rules", func(*depot) string { return "rules" }).Alias("rules")
		r.Module("/admin", namedModule{func(r *engine.Router) {
			r.Provide(&depot{})
			addEchoControllers(r, "post")
			r.Get("/@id", "post/view").Alias("one")
		}})
	}))
	s.both("forum:rules", nil, "/forum/rules", "rules").links("forum:staff:one", vals{"id": 1}, "/forum/admin/1").
		both("forum/staff/post/view", vals{"id": 1}, "/forum/admin/1", "forum/staff/post/view id=1")
	app := newApp()
	app.Module("/x", nil)
	wantError(t, app.Check(), "is nil")
}

func TestBootstrap_RunsInOrderUntilOneFails(t *testing.T) {
	app, events := newApp(), &journal{}
	app.Provide(&stock{events})
	app.Bootstrap(func(_ context.Context, s *stock) { s.events.note("first") })
	app.Bootstrap(func() error { events.note("second"); return errors.New("cold") })
	app.Bootstrap(func() { events.note("third") })
	must(t, app.Check())
	wantError(t, app.Build(), "cold", line(-3))
	equal(t, "events", events.take(), "first second")
	wantError(t, app.Update(func(*engine.Router) {}), "failed")

	app = newApp()
	app.Bootstrap(func(*engine.Context) {})
	app.Bootstrap(func(*depot) {})
	app.Bootstrap(7)
	wantError(t, app.Check(), "only during a request", "depot", "no function")
}

func TestHooks_RunInwardsThenOutwards(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app, events := newApp(), &journal{}
		before := func(name string) any {
			return func(c *engine.Context) bool { events.note(name); return c.Query("stop") != name }
		}
		after := func(name string) func(*engine.Context, any) (any, error) {
			return func(_ *engine.Context, result any) (any, error) { return result.(string) + " " + name, nil }
		}
		app.Use(middleware...).Use(before("use"))
		app.BeforeRequest(before("request"))
		app.BeforeRequest(func(r *http.Request) { r.URL.Path = strings.TrimPrefix(r.URL.Path, "/old") })
		app.AfterRequest(func(c *engine.Context) { events.note("sent"); c.Header().Set("After", "yes") })
		app.Module("/m", moduleFunc(func(r *engine.Router) {
			r.Controller("site", offlineSite{}).Actions("Offline").BeforeAction(before("controller")).AfterAction(after("controller"))
			r.Get("/in", "site/offline")
		})).BeforeAction(before("module")).AfterAction(after("module"))
		app.Get("/out", "m/site/offline")
		app.Get("/panic", func() { panic("x") })
		app.BeforeAction(before("engine")).AfterAction(after("engine"))
		for _, path := range []string{"/m/in", "/old/m/in", "/out"} {
			ask(t, app, "GET "+path).is(200, "offline controller module engine").header("After", "yes")
			equal(t, path, events.take(), "request use engine module controller sent")
		}
		for request, want := range map[string]struct {
			status int
			events string
		}{
			"GET /m/in?stop=module": {403, "request use engine module sent"}, "GET /m/in?stop=request": {403, "request sent"},
			"GET /none": {404, "request use sent"}, "PUT /out": {405, "request use sent"},
			"GET /a/../b": {400, "request sent"}, "GET /panic": {500, "request use engine sent"},
		} {
			ask(t, app, request).status(want.status).header("After", "yes")
			equal(t, request, events.take(), want.events)
		}
	})
}

func TestAfterAction_ReplacesWhatWasWritten(t *testing.T) {
	app := newApp()
	app.AfterAction(func(*engine.Context, any) (any, error) { return "new", nil })
	app.Get("/a", func(c *engine.Context) error { return c.Text(201, "old") })
	app.Get("/b", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "old") })
	app.Get("/c", fails(engine.Error(409, "")))
	ask(t, app, "GET /a").is(201, "new")
	ask(t, app, "GET /b").is(200, "new")
	ask(t, app, "GET /c").status(409)
}

func TestBeforeRequest_KeepsRouteBodyLimit(t *testing.T) {
	app := newApp()
	app.Config.BodyLimit = 4
	app.BeforeRequest(func() {})
	app.Post("/", func(r *http.Request) (string, error) {
		body, err := io.ReadAll(r.Body)
		return string(body), err
	}).BodyLimit(16)
	send(t, app, httptest.NewRequest(http.MethodPost, "/", strings.NewReader("0123456789"))).is(200, "0123456789")
}

func TestDefaultRoute_KeepsGuards(t *testing.T) {
	app := newApp()
	app.Config.DefaultRoute = "hom"
	app.Group("/in", nil, needToken).Get("/home", says("home")).Alias("home")
	wantError(t, app.Check(), `did you mean "home"`)
	app.Config.DefaultRoute = "home"
	ask(t, app, "GET /").status(401)
	ask(t, app, "GET /", "Authorization", "x").is(200, "home")
	ask(t, app, "POST /").status(405)
}

func TestPathAlias_Resolves(t *testing.T) {
	app, root := newApp(), t.TempDir()
	app.Config.RootDir, app.Config.Aliases = root, map[string]string{"@up": "@runtime/up", "cdn": "https://cdn.example/"}
	for path, want := range map[string]string{
		"@app": root, "views": filepath.Join(root, "views"), "@up/a": filepath.Join(root, "runtime/up/a"), "@cdn/a": "https://cdn.example/a",
		"@up/../a": "", "@app//etc": "", "@none": "",
	} {
		got, err := app.Path(path)
		equal(t, path, got, want)
		equal(t, path+" fails", err != nil, want == "")
	}
	app.Config.Aliases["@runtime"] = "@up"
	wantError(t, app.Check(), "made of itself")
}

func TestLanguage_IsChosen(t *testing.T) {
	app := newApp()
	app.Config.Languages = []string{"en", "pt-BR", "de"}
	app.Get("/(@lang)", func(c *engine.Context) string { c.SetLanguage(c.Query("set")); return c.Language() })
	ask(t, app, "GET /pt-br?set=DE").is(200, "de")
	ask(t, app, "GET /pt-br?set=xx", "Accept-Language", "de").is(200, "pt-BR").header("Vary", "")
	for accepted, want := range map[string]string{"": "en", "ja": "en", ";;": "en", "pt": "pt-BR", "en;q=0.1, de-AT": "de", "de;q=0": "en"} {
		ask(t, app, "GET /", "Accept-Language", accepted).is(200, want).header("Vary", "Accept-Language")
	}
}

func TestLog_LevelFilters(t *testing.T) {
	app, logs := newLoggedApp()
	app.Config.LogLevel = "loud"
	wantError(t, app.Check(), "LogLevel")
	app.Config.LogLevel = "warn"
	app.Get("/", func(c *engine.Context) { c.Logger().Info().Msg("quiet"); c.Logger().Warn().Msg("loud") })
	ask(t, app, "GET /")
	text := logs.take()
	contains(t, text, "loud")
	equal(t, "info is logged", strings.Contains(text, "quiet"), false)
}
