package exchange_test

import (
	"testing"
	"testing/fstest"

	"github.com/flight/flight"
)

func dropBind(c *flight.Context) {
	var key struct {
		Key string `header:"X-Key" validate:"eq=sesame"`
	}
	_ = c.Bind(&key)
}

type withBefore struct{ guard func(*flight.Context) }

func (w withBefore) Before(c *flight.Context) { w.guard(c) }

func TestDroppedError_InAGuardStopsTheRequest(t *testing.T) {
	guards := map[string]func(*flight.Context){
		"Bind":     dropBind,
		"Render":   func(c *flight.Context) { _ = c.Render(401, "login", nil) },
		"JSON":     func(c *flight.Context) { _ = c.JSON(401, func() {}) },
		"XML":      func(c *flight.Context) { _ = c.XML(401, func() {}) },
		"JSONP":    func(c *flight.Context) { _ = c.JSONP(401, "no name", 1) },
		"Form":     func(c *flight.Context) { c.Form("key") },
		"Download": func(c *flight.Context) { _ = c.Download("a", brokenContent()) },
	}
	places := map[string]func(*flight.Engine, func(*flight.Context)){
		"function": func(app *flight.Engine, guard func(*flight.Context)) { app.Use(guard) },
		"returning nil": func(app *flight.Engine, guard func(*flight.Context)) {
			app.Use(func(c *flight.Context) error { guard(c); return nil })
		},
		"wrapper": func(app *flight.Engine, guard func(*flight.Context)) {
			app.Use(func(next flight.Handler) flight.Handler {
				return func(c *flight.Context) error { guard(c); return next(c) }
			}, cancelling)
		},
		"Before":                func(app *flight.Engine, guard func(*flight.Context)) { app.Use(withBefore{guard}) },
		"BeforeRequest":         func(app *flight.Engine, guard func(*flight.Context)) { app.BeforeRequest(guard) },
		"BeforeAction":          func(app *flight.Engine, guard func(*flight.Context)) { app.BeforeAction(guard) },
		"between other writers": func(app *flight.Engine, guard func(*flight.Context)) { app.Use(wrapping, guard, wrapping) },
	}
	for method, guard := range guards {
		for place, add := range places {
			app, _ := newApp()
			add(app, guard)
			app.Post("/", func() string { t.Errorf("%s in %s: the handler has run", method, place); return "secret" })
			equal(t, method+" in "+place+" is refused", record(t, app, "POST /", "no form").Code >= 400, true)
		}
	}
}

func TestDroppedError_IsHandledByAnExplicitResult(t *testing.T) {
	type paging struct{}
	app, _ := newApp()
	app.ProvideScoped(func(c *flight.Context) paging { dropBind(c); return paging{} })
	app.Get("/true", func() string { return "in" }).Use(func(c *flight.Context) bool { dropBind(c); return true })
	app.Get("/service", func() string { return "in" }).Use(func(paging) {})
	app.Get("/pass", func(c *flight.Context) bool { dropBind(c); return true })
	app.Get("/pass", func() {})
	app.AfterRequest(dropBind)
	for _, path := range []string{"/true", "/service", "/pass"} {
		equal(t, path, record(t, app, "GET "+path, "").Code, 200)
	}
}

func TestDroppedError_IsNotHiddenByMiddleware(t *testing.T) {
	app, _ := newApp()
	app.Get("/wrapped", dropBind).Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			if err := next(c); err != nil {
				return err
			}
			return c.Text(200, "footer")
		}
	})
	app.Group("", nil).AfterAction(func(*flight.Context, any) (any, error) { return "envelope", nil }).Get("/filtered", dropBind)
	equal(t, "wrapped", record(t, app, "GET /wrapped", "").Code, 422)
	equal(t, "filtered", record(t, app, "GET /filtered", "").Code, 422)
}

func TestDroppedError_FailedWriteLeavesResponseUnchanged(t *testing.T) {
	for name, fail := range map[string]func(*flight.Context) error{
		"no view":  func(c *flight.Context) error { return c.Render(201, "missing", nil) },
		"bad view": func(c *flight.Context) error { return c.Render(201, "page", 1) },
		"JSON":     func(c *flight.Context) error { return c.JSON(201, func() {}) },
		"Download": func(c *flight.Context) error { return c.Download("a.html", brokenContent()) },
	} {
		app, _ := newApp()
		app.Views(fstest.MapFS{"page.html": {Data: []byte("half {{.Missing}}")}})
		app.Get("/", func(c *flight.Context) string { equal(t, name+" fails", fail(c) != nil, true); return "<b>" })
		w := record(t, app, "GET /", "")
		equal(t, name+": status", w.Code, 200)
		equal(t, name+": answer", w.Header().Get("Content-Type")+w.Header().Get("Content-Disposition")+w.Body.String(), "text/plain; charset=utf-8<b>")
	}
}
