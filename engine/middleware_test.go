package engine_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

type hooks struct {
	name   string
	events *journal
}

func (h *hooks) Before() { h.events.note(h.name) }
func (h *hooks) After()  { h.events.note("/" + h.name) }

func TestMiddleware_EveryKindRunsInwardsThenOutwards(t *testing.T) {
	app, events := newApp(), &journal{}
	outer := app.Group("/a", nil)
	inner := outer.Group("/b", nil)
	inner.Get("/@id", func() { events.note("handler") }).Use("web")
	inner.Use(func(j *journal, id string) { j.note("injected" + id) })
	outer.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			events.note("plain" + r.PathValue("id"))
			next.ServeHTTP(w, r)
			events.note("/plain")
		})
	})
	app.Use(func(next engine.Handler) engine.Handler {
		return func(c *engine.Context) error {
			events.note("engine" + c.Route().Pattern)
			defer events.note("/engine")
			return next(c)
		}
	})
	app.Middleware("web", &hooks{"value", events}, "more")
	app.Middleware("more", flight.Of[*hooks]())
	app.Provide(events, &hooks{"of", events})
	app.Group("/a", nil).Get("/reopened", says(""))

	ask(t, app, "GET /a/b/7").status(200)
	equal(t, "order", events.take(), "engine/a/b/@id plain7 injected7 value of handler /of /value /plain /engine")
	ask(t, app, "GET /a/reopened").status(200)
	equal(t, "in a reopened prefix", events.take(), "engine/a/reopened /engine")
	for request, status := range map[string]int{"GET /a/none": 404, "PUT /a/b/7": 405, "OPTIONS /a/b/7": 204} {
		ask(t, app, request).status(status)
		equal(t, request, events.take(), "engine /engine")
	}
}

func TestMiddleware_InjectedStepCanStopRequest(t *testing.T) {
	for status, step := range map[int]any{
		401: needToken,
		403: func() bool { return false },
		303: func(c *engine.Context) bool { return c.Redirect("/login") != nil },
		429: func(w http.ResponseWriter) { w.WriteHeader(429) },
		200: func(c *engine.Context) { fmt.Fprint(c, "cached") },
	} {
		app := newApp()
		app.Get("/", says("handler")).Use(step)
		ask(t, app, "GET /").status(status).lacks("handler")
	}
}

func TestContext_ValuesLastForOneRequest(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		get := func(c *engine.Context) string { return fmt.Sprint(c.Get("user")) }
		app.Get("/set", get).Use(func(c *engine.Context) bool { c.Set("user", "ann"); return true }).Use(middleware...)
		app.Get("/get", get)
		ask(t, app, "GET /set").is(200, "ann")
		ask(t, app, "GET /get").is(200, "<nil>")
	})
}
