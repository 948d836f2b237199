package engine_test

import (
	"context"
	"errors"
	"fmt"
	"html/template"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

func TestHandler_ArgumentsFilledByType(t *testing.T) {
	app := newApp()
	app.Get("/parts/@id", func(c *engine.Context, ctx context.Context, w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, ctx == c.Context(), r.Pattern, r.PathValue("id"), c.Query("q"), c.Route().Pattern)
	})
	app.Get("/typed/@n/@f/@b/@ip", func(n int8, f float64, b bool, ip netip.Addr) string { return fmt.Sprint(n, f, b, ip) })
	app.Get("/maybe(/@a(/@b))", func(a *int, b int) string { return fmt.Sprint(a == nil, b) })
	app.Get("/rest/@a/*", func(a, rest string) string { return a + "|" + rest })
	app.Get("/page(/@n)", func(n int) int { return n }).Default("n", 1)
	ask(t, app, "GET /parts/a%2Fb?q=1").is(200, "true GET /parts/@id a/b 1 /parts/@id\n")
	ask(t, app, "GET /typed/-3/1.5/true/::1").is(200, "-3 1.5 true ::1")
	ask(t, app, "GET /typed/300/1.5/true/::1").status(400).has(`"field":"n"`)
	ask(t, app, "GET /typed/3/1.5/true/x").status(400)
	ask(t, app, "GET /maybe").is(200, "true 0")
	ask(t, app, "GET /maybe/0/2").is(200, "false 2")
	ask(t, app, "GET /rest/a/b/c/").is(200, "a|b/c/")
	ask(t, app, "GET /page").is(200, "1")
}

func TestResult_WrittenByType(t *testing.T) {
	const text, json, octets = "text/plain; charset=utf-8", "application/json", "application/octet-stream"
	behindEach(t, func(t *testing.T, middleware []any) {
		for _, c := range []struct {
			handler           any
			contentType, body string
		}{
			{func() {}, "", ""},
			{func(c *engine.Context) { fmt.Fprint(c, "<html>") }, text, "<html>"},
			{func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html>") }, text, "<html>"},
			{func() (string, error) { return "<b>", nil }, text, "<b>"},
			{func() (string, *engine.HTTPError) { return "a", nil }, text, "a"},
			{func() template.HTML { return "<b>" }, "text/html; charset=utf-8", "<b>"},
			{func() []byte { return []byte("<b>") }, octets, "<b>"},
			{func() io.Reader { return strings.NewReader("<b>") }, octets, "<b>"},
			{func(c *engine.Context) bool { fmt.Fprint(c, "kept"); return false }, text, "kept"},
			{func() []int { return nil }, json, "[]"},
			{func() *Orders { return nil }, json, "null"},
			{func(*engine.Context) any { return map[string]int{"a": 1} }, json, `{"a":1}`},
			{func(c *engine.Context) string { c.Header().Set("Content-Type", "text/csv"); return "a" }, "text/csv", "a"},
		} {
			app := newApp()
			app.Get("/", c.handler).Use(middleware...)
			ask(t, app, "GET /").is(200, c.body).header("Content-Type", c.contentType)
		}
	})
}

type closer struct {
	io.Reader
	events *journal
}

func (c closer) Close() error { c.events.note("closed"); return nil }

func TestResult_ReaderIsClosedOnce(t *testing.T) {
	app, events := newApp(), &journal{}
	app.Get("/", func() io.Reader { return closer{strings.NewReader("a"), events} })
	app.Get("/fail", func() (io.Reader, error) { return closer{nil, events}, errors.New("no") })
	ask(t, app, "GET /").is(200, "a")
	ask(t, app, "GET /fail").status(500)
	equal(t, "events", events.take(), "closed closed")
}

func TestRedirect_KeepsEarlier3xx(t *testing.T) {
	app := newApp()
	app.Get("/@status", func(c *engine.Context, status int) error { c.Status(status); return c.Redirect("/to") })
	ask(t, app, "GET /201").status(303).header("Location", "/to")
	ask(t, app, "GET /308").status(308)
}

func TestHandler_PassingOnDropsOutputAndRunsNextGuards(t *testing.T) {
	decline := func(c *engine.Context) bool {
		c.Header().Set("X-Dropped", "1")
		_ = c.Text(418, "dropped")
		return true
	}
	behindEach(t, func(t *testing.T, middleware []any) {
		for _, onEngine := range []bool{true, false} {
			app := newApp()
			if onEngine {
				app.Use(middleware...)
			}
			app.Get("/@first/@x", decline).Use(middleware...)
			app.Get("/a/@second", func(r *http.Request) string {
				return r.Pattern + " " + r.PathValue("first") + r.PathValue("second")
			}).Use(needToken)
			ask(t, app, "GET /a/1").status(401).lacks("dropped").header("X-Dropped", "")
			ask(t, app, "GET /a/1", "Authorization", "x").is(200, "GET /a/@second 1").header("X-Dropped", "")
			ask(t, app, "GET /b/1").status(404).lacks("dropped")
		}
	})
}

func TestBody_Limit(t *testing.T) {
	app, seen := newApp(), &journal{}
	app.Config.BodyLimit = 4
	app.Use(func(next engine.Handler) engine.Handler {
		return func(c *engine.Context) error { err := next(c); seen.note(fmt.Sprint(err)); return err }
	})
	echo := func(r *http.Request) ([]byte, error) { return io.ReadAll(r.Body) }
	app.Post("/", echo)
	app.Post("/unread", says(""))
	app.Post("/more", echo).BodyLimit(5)
	post := func(path string, body io.Reader) reply { return send(t, app, httptest.NewRequest("POST", path, body)) }
	post("/unread", strings.NewReader("12345")).status(413)
	contains(t, seen.take(), "413")
	post("/", strings.NewReader("1234")).is(200, "1234")
	post("/", io.MultiReader(strings.NewReader("12345"))).status(413)
	post("/more", strings.NewReader("12345")).is(200, "12345")
	post("/none", strings.NewReader("12345")).status(404)
}

func TestTimeout_EndsContextAndAnswers503(t *testing.T) {
	app := newApp()
	app.Get("/slow", func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }).Timeout(time.Millisecond)
	app.Get("/fast", says("fast")).Timeout(waitLimit)
	ask(t, app, "GET /slow").status(503)
	ask(t, app, "GET /fast").is(200, "fast")
}
