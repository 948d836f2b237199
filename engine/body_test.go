package engine_test

import (
	"fmt"
	"io"
	"net/http"
	"testing"

	"github.com/flight/flight/engine"
)

func TestBody_CanBeReadAgain(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(func(c *engine.Context) error { _, err := c.Body(); return err })
		app.Post("/", func(c *engine.Context, in order) (string, error) {
			again, _ := c.Body()
			plain, err := io.ReadAll(c.Request().Body)
			return fmt.Sprintf("%s %s %s %s", in.Name, c.Form("name"), again, plain), err
		}).Use(middleware...)
		post(t, app, "/", asForm, "name=a").is(200, "a a name=a name=a")
	})
}

func TestBody_ReadableByOuterCodeAfterMiddlewareWrapsIt(t *testing.T) {
	app := newApp()
	app.Use(func(next engine.Handler) engine.Handler {
		return func(c *engine.Context) error {
			if err := next(c); err != nil {
				return err
			}
			body, err := c.Body()
			fmt.Fprintf(c, " %s", body)
			return err
		}
	}, func(next http.Handler) http.Handler { return http.MaxBytesHandler(next, 10) })
	app.Post("/", func(in order) string { return in.Name })
	post(t, app, "/", asForm, "name=a").is(200, "a name=a")
	post(t, app, "/", asForm, "name=abcdefgh").status(413)
}

func TestBody_UnreadableFormValueFailsRequest(t *testing.T) {
	app := newApp()
	app.Post("/", func(c *engine.Context) string { return "got " + c.Form("a") })
	post(t, app, "/", asForm, "a=%EB").status(400).has("a is not UTF-8")
	post(t, app, "/", asForm, "a=1&b=%EB").is(200, "got 1")
	post(t, app, "/", asJSON, "{}").status(415)
	post(t, app, "/", asForm, "a=1", "Content-Encoding", "br").status(415).has("Content-Encoding")
}
