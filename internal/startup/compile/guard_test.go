package compile_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

type (
	user    struct{}
	robot   struct{}
	account struct{}
)

func newUser(r *http.Request) (*user, error) {
	if r.Header.Get("User") == "" {
		return nil, flight.Error(http.StatusUnauthorized, "")
	}
	return &user{}, nil
}

func needsUser(*user) {}

func guardedApp() *flight.Engine {
	app, _ := newApp()
	app.ProvideScoped(newUser, func(*user) *account { return &account{} }, func() *robot { return &robot{} })
	return app
}

type (
	notes        struct{}
	guardedNotes struct{ notes }
	userBefore   struct{}
	userAfter    struct{}
	anyPath      struct{}
	module       func(*flight.Router)
)

func (notes) Index() string     { return "ok" }
func (userBefore) Before(*user) {}
func (userAfter) After(*user)   {}
func (anyPath) Parse(*http.Request, string) (map[string]string, error) {
	return map[string]string{}, nil
}
func (anyPath) Build(context.Context, map[string]string) (string, error) { return "/", nil }
func (m module) Register(r *flight.Router)                               { m(r) }

var files = fstest.MapFS{"a": {Data: []byte("ok")}}

// doors are the ways to answer GET /in/a, none of them guarded.
var doors = map[string]func(r *flight.Router){
	"route":    func(r *flight.Router) { r.Get("/a", ok) },
	"group":    func(r *flight.Router) { r.Group("", nil).Get("/a", ok) },
	"module":   func(r *flight.Router) { r.Module("", module(func(r *flight.Router) { r.Get("/a", ok) })) },
	"resource": func(r *flight.Router) { r.Resource("/a", notes{}) },
	"redirect": func(r *flight.Router) { r.Redirect("/a", "https://example.com", http.StatusFound) },
	"rule":     func(r *flight.Router) { r.Rule(anyPath{}, ok) },
	"files":    func(r *flight.Router) { r.Static("", files) },
	"mount":    func(r *flight.Router) { r.Mount("", http.FileServerFS(files)) },
	"engine": func(r *flight.Router) {
		inner, _ := newApp()
		inner.Get("/a", ok)
		r.Mount("", inner)
	},
	"convention": func(r *flight.Router) {
		r.Controller("a", notes{}).Actions("Index")
		r.Fallbacks()
	},
}

func TestGuard_EveryKindOfRouteNeedsOneOrIsPublic(t *testing.T) {
	for name, door := range doors {
		t.Run(name, func(t *testing.T) {
			with := func(option func(*flight.Router)) *flight.Engine {
				app := guardedApp()
				inner := app.Group("/in", nil).RequireGuard(flight.Of[*user]()).Group("", nil)
				door(inner)
				option(inner)
				return app
			}
			wantError(t, with(func(*flight.Router) {}).Build(), "nothing builds *compile_test.user before its handler")
			guarded, public := with(func(r *flight.Router) { r.Use(needsUser) }), with(func(r *flight.Router) { r.Public() })
			must(t, guarded.Build())
			must(t, public.Build())
			anonymous, known, anyone := send(guarded, "GET /in/a", "").Code, send(guarded, "GET /in/a", "", "User", "1").Code, send(public, "GET /in/a", "").Code
			if anonymous != http.StatusUnauthorized || known >= 400 || anyone >= 400 {
				t.Errorf("an anonymous client gets %d, a user %d, and anyone on the public route %d", anonymous, known, anyone)
			}
		})
	}
}

func TestGuard_WhatCounts(t *testing.T) {
	type declare = func(app *flight.Engine, r *flight.Router)
	guarding := map[string]declare{
		"an argument":       func(_ *flight.Engine, r *flight.Router) { r.Get("/a", needsUser) },
		"at depth":          func(_ *flight.Engine, r *flight.Router) { r.Get("/a", func(*account) {}) },
		"a Before":          func(_ *flight.Engine, r *flight.Router) { r.Get("/a", ok).Use(userBefore{}) },
		"BeforeAction":      func(_ *flight.Engine, r *flight.Router) { r.BeforeAction(needsUser).Get("/a", ok) },
		"engine middleware": func(app *flight.Engine, r *flight.Router) { r.Get("/a", ok); app.Use(needsUser) },
		"BeforeRequest":     func(app *flight.Engine, r *flight.Router) { r.Get("/a", ok); app.BeforeRequest(needsUser) },
		"a controller's constructor": func(app *flight.Engine, r *flight.Router) {
			app.ProvideScoped(func(*user) *guardedNotes { return &guardedNotes{} })
			r.Resource("/a", flight.Of[*guardedNotes]())
		},
	}
	tooLate := map[string]declare{
		"an After":           func(_ *flight.Engine, r *flight.Router) { r.Get("/a", ok).Use(userAfter{}) },
		"AfterRequest":       func(app *flight.Engine, r *flight.Router) { r.Get("/a", ok); app.AfterRequest(needsUser) },
		"another service":    func(_ *flight.Engine, r *flight.Router) { r.Get("/a", func(*robot) {}) },
		"another route's":    func(_ *flight.Engine, r *flight.Router) { r.Get("/a", ok); r.Get("/b", ok).Use(needsUser) },
		"an outer Public":    func(app *flight.Engine, r *flight.Router) { r.Get("/a", ok); app.Public() },
		"Public beside it":   func(_ *flight.Engine, r *flight.Router) { r.Public().Get("/a", ok) },
		"a second necessity": func(_ *flight.Engine, r *flight.Router) { r.RequireGuard(flight.Of[*robot]()).Get("/a", needsUser) },
		"Resolve in the body": func(_ *flight.Engine, r *flight.Router) {
			r.Get("/a", func(c *flight.Context) { _, _ = flight.Resolve[*user](c) })
		},
	}
	build := func(setUp declare) *flight.Engine {
		app := guardedApp()
		setUp(app, app.Group("/in", nil).RequireGuard(flight.Of[*user]()))
		return app
	}
	for name, setUp := range guarding {
		app := build(setUp)
		if err, status := app.Build(), send(app, "GET /in/a", "").Code; err != nil || status != http.StatusUnauthorized {
			t.Errorf("%s: an anonymous client gets %d; %v", name, status, err)
		}
	}
	for name, setUp := range tooLate {
		t.Run(name, func(t *testing.T) { wantError(t, build(setUp).Check(), "GET /in/a: nothing builds") })
	}
}

func TestGuard_RouteInfoNamesTheService(t *testing.T) {
	app := guardedApp()
	app.Get("/free", ok)
	app.Group("/in", func(r *flight.Router) {
		r.RequireGuard(flight.Of[*user](), flight.Of[*robot]())
		r.Get("/user", func(*account) {})
		r.Get("/robot", func(*robot) {})
		r.Get("/login", ok).Public()
	})
	must(t, app.Check())
	var got []string
	for _, route := range app.Routes() {
		if route.Public {
			route.Guard += "public"
		}
		got = append(got, route.Guard)
	}
	if want := "|*compile_test.user|*compile_test.robot|public"; strings.Join(got, "|") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestGuard_UpdateCannotAddUnguardedRoute(t *testing.T) {
	app := guardedApp()
	app.RequireGuard(flight.Of[*user]())
	must(t, app.Build())
	wantError(t, app.Update(func(r *flight.Router) { r.Get("/a", ok) }), "GET /a: nothing builds")
	if status := send(app, "GET /a", "").Code; status != http.StatusNotFound {
		t.Errorf("the refused route answers %d", status)
	}
	must(t, app.Update(func(r *flight.Router) { r.Get("/a", needsUser); r.Get("/b", ok).Public() }))
}

func TestGuard_OverrideDoesNotChangeTheResult(t *testing.T) {
	app := guardedApp()
	app.RequireGuard(flight.Of[*user]()).Get("/a", needsUser)
	app.Get("/b", func(*account) {})
	app.Override(&user{}, &account{}, &robot{})
	must(t, app.Check())
	app.Get("/c", func(*robot) {})
	wantError(t, app.Check(), "GET /c: nothing builds")

	app, _ = newApp()
	app.Provide(&user{})
	app.RequireGuard(flight.Of[*user]()).Get("/", needsUser)
	app.Override(&user{})
	wantError(t, app.Check(), "is a singleton")
}

func TestGuard_CoversTheAPIDescription(t *testing.T) {
	for _, public := range []bool{false, true} {
		app := guardedApp()
		app.RequireGuard(flight.Of[*user]())
		openapi.Serve(app, openapi.Options{Public: public})
		if err := app.Check(); (err == nil) != public {
			t.Errorf("with Public %t: %v", public, err)
		}
	}
}

func TestGuard_WrittenRefusalEndsTheRequest(t *testing.T) {
	app, log := newApp()
	app.ProvideScoped(func(c *flight.Context) (*user, error) { return nil, c.Redirect("/login") })
	app.RequireGuard(flight.Of[*user]())
	app.Get("/argument", func(*user) { t.Error("the handler ran") })
	app.Get("/middleware", func() { t.Error("the handler ran") }).Use(needsUser)
	for _, line := range []string{"GET /argument", "GET /middleware"} {
		if got := send(app, line, ""); got.Code != http.StatusSeeOther || len(log.at("error")) > 0 {
			t.Errorf("%s returns %d, and logs %v", line, got.Code, log.at("error"))
		}
	}
}

func TestGuard_MustBeBuiltPerRequest(t *testing.T) {
	for name, setUp := range map[string]func(*flight.Engine){
		"under a singleton": func(app *flight.Engine) {
			app.ProvideTransient(func() (*robot, error) { return &robot{}, nil })
			app.Provide(func(*robot) *account { return &account{} })
			app.RequireGuard(flight.Of[*robot]()).Get("/", func(*account) {})
		},
		"a value of its type": func(app *flight.Engine) {
			app.ProvideScoped(newUser, func() (*userBefore, error) { return nil, flight.Error(http.StatusUnauthorized, "") })
			app.RequireGuard(flight.Of[*userBefore]()).Get("/", ok).Use(&userBefore{})
		},
		"its action as NotFound": func(app *flight.Engine) {
			app.ProvideScoped(newUser)
			app.Group("/in", nil, needsUser).RequireGuard(flight.Of[*user]()).Controller("notes", notes{}).Actions("Index")
			app.NotFound("notes/index")
		},
	} {
		t.Run(name, func(t *testing.T) {
			app, _ := newApp()
			setUp(app)
			wantError(t, app.Check(), "nothing builds")
		})
	}
}

func TestGuard_EmptyGroupWarns(t *testing.T) {
	app := guardedApp()
	app.Config.Strict = true
	app.Group("/admin", func(r *flight.Router) {
		r.RequireGuard(flight.Of[*user]())
		app.Get("/users", ok)
	})
	wantError(t, app.Check(), "its RequireGuard holds for none")
}
