package engine_test

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

func TestError_HTTPErrorReplacesPartialOutput(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(middleware...).Get("/", func(c *engine.Context) error {
			c.Header().Set("ETag", `"1"`)
			_ = c.JSON(201, "half")
			return fmt.Errorf("secret: %w", engine.Error(404, "no <user>"))
		})
		ask(t, app, "GET /").is(404, `{"type":"about:blank","title":"Not Found","status":404,"detail":"no \u003cuser\u003e"}`).
			header("Content-Type", "application/problem+json").header("ETag", "")
		ask(t, app, "GET /", "Accept", "text/html,*/*;q=0.8").status(404).has("no &lt;user&gt;").lacks("<user>").
			header("Content-Type", "text/html; charset=utf-8")
	})
}

func TestError_OtherFailuresAreLoggedOnceAndFinishRequest(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		for _, c := range []struct {
			logged  string
			handler engine.Handler
		}{
			{"secret", fails(errors.New("secret"))},
			{"secret", func(*engine.Context) error { panic("secret") }},
			{"nil", func(*engine.Context) error { panic(nil) }},
			{"HTTPError", fails((*engine.HTTPError)(nil))},
			{"PathError", fails((*fs.PathError)(nil))},
			{"secret", fails(fmt.Errorf("secret: %w", (*fs.PathError)(nil)))},
			{"secret", fails(engine.Error(0, "secret"))},
			{"NaN", func(c *engine.Context) error { zero := 0.0; return c.JSON(200, zero/zero) }},
		} {
			app, logs := newLoggedApp()
			events := provideTx(app, nil)
			app.Get("/users/@id", c.handler).Use(middleware...).Use(func(*tx) {})
			ask(t, app, "GET /users/1").status(500).lacks("detail")
			logged := logs.take()
			contains(t, logged, c.logged, "/users/@id")
			equal(t, "log lines", strings.Count(logged, `"level"`), 1)
			equal(t, "events", events.take(), "rollback")
		}
	})
}

func TestDebug_ShowsCauseEscaped(t *testing.T) {
	app := newApp()
	app.Config.Debug = true
	app.Get("/", func() { panic("<script>") })
	ask(t, app, "GET /").status(500).has("script", "error_test.go")
	ask(t, app, "GET /", "Accept", "text/html").has("&lt;script&gt;").lacks("<script>")
}

func TestOnError_MayWriteNothingOrPanic(t *testing.T) {
	app := newApp()
	app.Group("/silent", func(r *engine.Router) { r.OnError(func(*engine.Context, error) {}) })
	app.OnError(func(c *engine.Context, _ error) { fmt.Fprint(c, "half"); panic("again") })
	ask(t, app, "GET /silent").status(404).has("Not Found")
	ask(t, app, "GET /other").status(500).lacks("half")
}

func TestError_PublicHasMessageAndNoCause(t *testing.T) {
	app := newApp()
	app.OnError(func(c *engine.Context, err error) {
		public := engine.PublicError(err)
		_ = c.Text(public.Status, public.Error())
	})
	app.Get("/own", fails(fmt.Errorf("inner: %w", &engine.HTTPError{Status: 409, Message: "taken", Cause: errors.New("secret")})))
	app.Get("/other", fails(errors.New("secret")))
	app.Get("/odd", fails(engine.Error(200, "secret")))
	ask(t, app, "GET /own").is(409, "409 taken")
	ask(t, app, "GET /other").is(500, "500 internal server error")
	ask(t, app, "GET /odd").is(500, "500 internal server error")
	ask(t, app, "GET /none").is(404, "404 not found")
}
