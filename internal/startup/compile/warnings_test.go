package compile_test

import (
	"context"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
)

// What each warning says, and that its advice works, is tested in internal/tests/advice.

type (
	token     string
	projectID int
	taskID    int
)

func withWarning(r *flight.Router) {
	r.Get("/teams/@team", func(t token) string { return string(t) })
}

func TestWarning_ProgramStartsAndLogsIt(t *testing.T) {
	app, log := newApp()
	withWarning(app.Router)
	must(t, app.Check())
	must(t, app.Build())
	if body := send(app, "GET /teams/a", "").Body.String(); body != "a" {
		t.Errorf("it answers %q", body)
	}
	must(t, app.Update(func(r *flight.Router) { r.Get("/users/:id", ok) }))
	lines := log.at("warn")
	if len(lines) != 2 || !strings.HasPrefix(lines[0].Source, "warnings_test.go:") ||
		!strings.Contains(lines[0].Message, "PathTypes") || !strings.Contains(lines[1].Message, "@id") {
		t.Errorf("the log has %+v", lines)
	}
}

func TestWarning_StrictRefusesEverySource(t *testing.T) {
	strict := func() *flight.Engine {
		app, _ := newApp()
		app.Config.Strict = true
		return app
	}
	own, updated, outer, late := strict(), strict(), strict(), flight.New()
	withWarning(own.Router)
	wantError(t, own.Build(), "PathTypes")

	must(t, updated.Build())
	wantError(t, updated.Update(withWarning), "PathTypes")

	inner, _ := newApp()
	withWarning(inner.Router)
	outer.Mount("/inner", inner)
	wantError(t, outer.Check(), "PathTypes")

	withWarning(late.Router)
	must(t, late.Check())
	late.Config.Strict = true
	wantError(t, late.Check(), "PathTypes")
}

type (
	articles struct{}
	searched struct{}
)

func (articles) Show(int) string      { return "" }
func (articles) Get(int) string       { return "" }
func (articles) Published() string    { return "" }
func (searched) Index() string        { return "" }
func (searched) Find(q string) string { return q }

func TestWarning_NoneForValidPrograms(t *testing.T) {
	type filter struct {
		flight.Input
		Tags  []string   `query:"tag" validate:"max=5,dive,alpha"`
		From  *time.Time `json:"from,omitzero"`
		Until *time.Time `json:"until,omitempty" validate:"omitempty,gtfield=From"`
		Count int64      `json:"count,string" validate:"gte=0"`
	}
	for name, setUp := range map[string]func(*flight.Engine){
		"types of the standard library": func(app *flight.Engine) { app.Get("/@a/@b/@c", func(time.Duration, time.Month, netip.Addr) {}) },
		"a provided named string":       func(app *flight.Engine) { app.Provide(token("a")); app.Get("/@a", func(token) {}) },
		"declared types": func(app *flight.Engine) {
			app.PathTypes(projectID(0), taskID(0))
			app.Get("/a/@project_id/@task_id", func(projectID, *taskID) {})
			app.Get("/b/@project_id/@id", func(projectID, taskID) {})
			app.Get("/d/@id/beside/@other_project_id", ok).Use(func(projectID) {})
			app.Get("/c/@from_project_id/@to_project_id", func(_, _ projectID) {})
		},
		"an id and a slug": func(app *flight.Engine) {
			app.Get("/a/@id-@slug", func(int, string) {}).Where("id", "[0-9]+")
			app.Get("/b/@from-@to", func(_, _ int) {})
			app.Get("/c/@id.@format", func(int, string) {})
		},
		"colons and braces that are meant": func(app *flight.Engine) {
			app.Post("/a/things:batch", ok)
			app.Get(`/b/\:id`, ok)
			app.Get("/c/@year:[0-9]{4}", ok)
		},
		"helpers beside actions": func(app *flight.Engine) {
			app.Resource("/a", articles{})
			app.Resource("/b", searched{}).Map("GET /find/@q", "Find")
		},
		"links with all that they need": func(app *flight.Engine) {
			app.Views(fstest.MapFS{"a.html": {Data: []byte(`{{url "a" "id" 1}}{{1 | url "a" "id"}}{{url "a" .Name 1}}{{url "b"}}{{url "notes/index"}}`)}})
			app.Get("/a/@id", ok).Alias("a")
			app.Get("/b/@page", ok).Default("page", 1).Alias("b")
			app.Controller("notes", notes{}).Actions("Index")
			app.Route("/c/@controller/@action", "@controller/@action")
		},
		"an empty group without a prefix": func(app *flight.Engine) { app.Group("", nil, func() {}); app.Get("/", ok) },
		"ordinary tags":                   func(app *flight.Engine) { app.Post("/", func(filter) {}) },
		"ordinary results": func(app *flight.Engine) {
			app.Get("/a", func() struct{} { return struct{}{} })
			app.Get("/b", time.Now)
			app.Delete("/c", func() error { return nil }).Status(http.StatusNoContent)
		},
		"subdomains and ports": func(app *flight.Engine) {
			app.CORS(cors.Options{AllowedOrigins: []string{"https://*.shop.example", "https://pr-*-app.shop.example", "http://*.localhost:3000", "http://localhost:*", "https://shop.example:8443"}})
		},
		"files beside routes": func(app *flight.Engine) { app.Static("/", files); app.Get("/a", ok); app.Get("/@id:[0-9]+", ok) },
	} {
		app, _ := newApp()
		app.Config.Strict = true
		setUp(app)
		if app.Check() != nil {
			t.Errorf("%s: %v", name, app.Check())
		}
	}
}

func TestWarning_WildcardOriginMustEndInOneDomain(t *testing.T) {
	for _, origin := range []string{"https://*shop.example", "https://*shop.co.uk", "https://*.com", "https://shop.example*", "https://shop.*", "https://shop.example*:8443"} {
		app, _ := newApp()
		app.Config.Strict = true
		app.CORS(cors.Options{AllowedOrigins: []string{origin}})
		wantError(t, app.Check(), origin)
	}
}

func TestPathTypes_ApplyOnlyInTheirGroup(t *testing.T) {
	app, _ := newApp()
	app.Config.Strict = true
	app.Group("/a", withWarning).PathTypes(token(""))
	must(t, app.Check())
	app.Group("/b", withWarning)
	wantError(t, app.Check(), "GET /b/teams/@team")
}

func TestWarning_SlowStartIsLogged(t *testing.T) {
	type slow struct{}
	for want, setUp := range map[string]func(app *flight.Engine, wait func()){
		"a Bootstrap function is still running": func(app *flight.Engine, wait func()) { app.Bootstrap(wait) },
		"slow is still being built": func(app *flight.Engine, wait func()) {
			app.Provide(func() *slow { wait(); return &slow{} })
			app.Get("/", func(*slow) {})
		},
	} {
		t.Run(want, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				app, log := newApp()
				setUp(app, func() {
					select {
					case <-log.grew:
					case <-time.After(20 * time.Second):
					}
				})
				must(t, app.Build())
				if lines := log.at("warn"); len(lines) != 1 || !strings.Contains(lines[0].Message, want) || !strings.HasPrefix(lines[0].Source, "warnings_test.go:") {
					t.Errorf("the log has %+v", lines)
				}
			})
		})
	}
}

type (
	pool    struct{ closed, asked int }
	replica *pool
)

func (p *pool) Close() error       { p.closed++; return nil }
func (p *pool) HealthCheck() error { p.asked++; return nil }

func TestService_NamedPointerIsCheckedAndClosed(t *testing.T) {
	app, _ := newApp()
	first, second := &pool{}, &pool{}
	app.Provide(func() *pool { return first }, func() replica { return second })
	app.Get("/", func(*pool, replica) {})
	app.Get("/health", app.Health())
	send(app, "GET /health", "")
	must(t, app.Shutdown(context.Background()))
	if want := (pool{closed: 1, asked: 1}); *first != want || *second != want {
		t.Errorf("the pools are %+v and %+v", *first, *second)
	}
}

type (
	quietPool  struct{ closed bool }
	connection struct{ closed bool }
)

func (p *quietPool) Close()                       { p.closed = true }
func (c *connection) Close(context.Context) error { c.closed = true; return nil }

func TestService_EveryFormOfCloseIsCalled(t *testing.T) {
	app, _ := newApp()
	pool, conn := &quietPool{}, &connection{}
	app.Provide(pool, func() *connection { return conn })
	app.Get("/", func(*quietPool, *connection) {})
	must(t, app.Build())
	must(t, app.Shutdown(context.Background()))
	if !pool.closed || !conn.closed {
		t.Errorf("closed are %v and %v", pool.closed, conn.closed)
	}
}
