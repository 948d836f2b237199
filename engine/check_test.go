package engine_test

import (
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

type Orders struct{}

func NewOrders(*sql.DB) *Orders { return &Orders{} }
func (*Orders) Index() string   { return "orders" }

func TestCheck_ReportsAllErrorsWithPlaceAndFix(t *testing.T) {
	app := newApp()
	app.Provide(NewOrders)
	app.Get("/users/@id", says(""))
	app.Get("/users/new", says(""))
	app.Get("/orders", (*Orders).Index)
	want := line(-2) + ": GET /users/new can never match: GET /users/@id (" + line(-3) + ") takes every request for it.\n" +
		"    Declare it first, or constrain the parameter: @id:[0-9]+\n" +
		line(-3) + ": GET /orders: (*Orders).Index needs *sql.DB (through NewOrders), which nothing provides.\n" +
		"    Add app.Provide(<a constructor of *sql.DB>)"
	equal(t, "Check", fmt.Sprint(app.Check()), want)
	equal(t, "Build", fmt.Sprint(app.Build()), want)
}

func TestCheck_ReportsEachMistakeAtItsLine(t *testing.T) {
	ok := says("")
	for _, c := range []struct {
		at, want string
		register func(*engine.Engine)
	}{
		{line(0), "nil", func(a *engine.Engine) { a.Get("/", nil) }},
		{line(0), "no handler", func(a *engine.Engine) { a.Get("/", 5) }},
		{line(0), "nil", func(a *engine.Engine) { a.Mount("/m", nil) }},
		{line(0), "nil", func(a *engine.Engine) { a.Mount("/m", (*engine.Engine)(nil)) }},
		{line(0), "nil", func(a *engine.Engine) { a.NotFound(nil) }},
		{line(0), "/a(", func(a *engine.Engine) { a.Get("/a(/b", ok) }},
		{line(0), "takes 1", func(a *engine.Engine) { a.Get("/@a/@b", func(string) {}) }},
		{line(0), "nothing provides", func(a *engine.Engine) { a.Get("/", func(struct{ A int }) {}) }},
		{line(0), "results", func(a *engine.Engine) { a.Get("/", func() (int, int) { return 0, 0 }) }},
		{line(0), "JSON", func(a *engine.Engine) { a.Get("/", func() chan int { return nil }) }},
		{line(0), "already names", func(a *engine.Engine) { a.Get("/a", ok).Alias("x"); a.Get("/b", ok).Alias("x") }},
		{line(0), "no middleware is named", func(a *engine.Engine) { a.Use("web") }},
		{line(0), "holds itself", func(a *engine.Engine) { a.Middleware("web", "web") }},
		{line(0), "no middleware", func(a *engine.Engine) { a.Group("/a", nil, &Orders{}) }},
		{line(0), "nil", func(a *engine.Engine) { a.Use(nil) }},
		{line(0), "@id", func(a *engine.Engine) { a.Where("id", "x") }},
		{line(0), "no origins", func(a *engine.Engine) { a.CORS(cors.Options{}) }},
		{line(0), "credentials", func(a *engine.Engine) { a.CORS(withCredentials("*")) }},
		{line(0), "credentials", func(a *engine.Engine) { a.CORS(withCredentials("https://*")) }},
		{line(0), "string", func(a *engine.Engine) { a.Provide("dsn") }},
		{line(0), "Orders", func(a *engine.Engine) { a.Provide(&Orders{}, &Orders{}) }},
		{line(0), "Orders", func(a *engine.Engine) { a.Provide(func(*Orders) *Orders { return nil }) }},
		{line(0), "scoped", func(a *engine.Engine) { a.ProvideScoped(func() *sql.DB { return nil }); a.Provide(NewOrders) }},
		{line(0), "no method", func(a *engine.Engine) { a.Resource("/r", &journal{}) }},
		{line(0), "no method Show", func(a *engine.Engine) { a.Resource("/r", &Orders{}).Only("show") }},
		{line(0), "index", func(a *engine.Engine) { a.Resource("/r", &Orders{}).Except("indx") }},
		{line(0), "Orders", func(a *engine.Engine) { a.Resource("/r", flight.Of[*Orders]()) }},
		{line(0), "", func(a *engine.Engine) { a.Resource("/r", nil) }},
		{line(0), "itself", func(a *engine.Engine) { a.Mount("/a", a) }},
		{line(0), "itself", func(a *engine.Engine) { b := newApp(); a.Mount("/b", b); b.Mount("/a", a) }},
	} {
		t.Run(c.at, func(t *testing.T) {
			app := newApp()
			c.register(app)
			wantError(t, app.Check(), c.at+": ", c.want)
			must(t, app.Shutdown(t.Context()))
		})
	}
}

func withCredentials(origin string) cors.Options {
	return cors.Options{AllowedOrigins: []string{origin}, AllowCredentials: true}
}

func TestCheck_RunsNothingAndBuildRunsOnce(t *testing.T) {
	app, events := newApp(), &journal{}
	app.Provide(func() *Orders { events.note("service"); return &Orders{} })
	app.Provide(func() *sql.DB { events.note("unneeded"); return nil })
	app.Use(func(next engine.Handler) engine.Handler { events.note("wrapper"); return next })
	app.Group("", func(r *engine.Router) {
		r.Get("/a", (*Orders).Index)
		r.Get("/b", (*Orders).Index)
	}, func(next http.Handler) http.Handler { events.note("plain"); return next })
	must(t, app.Check())
	equal(t, "routes", len(app.Routes()), 2)
	equal(t, "after Check", events.take(), "")
	ask(t, app, "GET /a").is(200, "orders")
	ask(t, app, "GET /b").is(200, "orders")
	equal(t, "after Build", events.take(), "service plain wrapper")
}

func TestBuild_LaterRegistrationPanics(t *testing.T) {
	app := newApp()
	route, res := app.Get("/", says("")), app.Resource("/orders", &Orders{})
	must(t, app.Build())
	for _, register := range []func(){
		func() { app.Get("/b", says("")) }, func() { app.Use(needToken) }, func() { app.Provide(&Orders{}) },
		func() { app.Override(&Orders{}) }, func() { route.Alias("a") }, func() { res.Only("index") }, func() { app.Group("/g", nil) },
	} {
		func() {
			defer func() { contains(t, fmt.Sprint(recover()), "already built", "check_test.go:") }()
			register()
		}()
	}
}

func TestBuild_FailureAnswers500AndLogs(t *testing.T) {
	app, logs := newLoggedApp()
	app.Provide(func() (*Orders, error) { return nil, errors.New("no disk") })
	app.Get("/", (*Orders).Index)
	w := httptest.NewRecorder()
	app.ServeHTTP(w, httptest.NewRequest("GET", "/", nil))
	reply{w, t, "GET /"}.status(500).lacks("no disk")
	contains(t, logs.take(), "no disk")
}
