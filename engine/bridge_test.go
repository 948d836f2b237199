package engine_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

type userKey struct{}

func TestHTTPMiddleware_ReplacesRequestAndSeesErrorStatus(t *testing.T) {
	app, events := newApp(), &journal{}
	app.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			watched := &statusWriter{ResponseWriter: w}
			next.ServeHTTP(watched, r.WithContext(context.WithValue(r.Context(), userKey{}, "ann")))
			events.note(fmt.Sprint(r.Pattern, "=", watched.status))
		})
	})
	app.Get("/", func(ctx context.Context) any { return ctx.Value(userKey{}) })
	app.Get("/panic", func() { panic("no") })
	ask(t, app, "GET /").is(200, "ann")
	ask(t, app, "GET /panic").status(500)
	ask(t, app, "GET /none").status(404)
	equal(t, "seen", events.take(), "GET /=200 GET /panic=500 =404")
}

func TestHTTPMiddleware_CompressedResponsesCanBeRead(t *testing.T) {
	app := newApp()
	provideTx(app, errors.New("no commit"))
	app.Use(gzipped)
	app.Get("/text", says("hello"))
	app.Get("/error", func(c *engine.Context) error { fmt.Fprint(c, "half"); return engine.Error(409, "clash") })
	app.Get("/finish", func(*tx) string { return "saved" })
	server := loopback(t, app)
	for path, want := range map[string]string{"/text": "hello", "/error": "clash", "/finish": `"status":500`, "/none": "Not Found"} {
		body, err := fetch(server.Client(), server.URL+path)
		must(t, err)
		contains(t, body, want)
	}
}

func TestHTTPMiddleware_CanAnswerErrorItself(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(func(next engine.Handler) engine.Handler {
			return func(c *engine.Context) error {
				err := next(c)
				c.Header().Set("X-After", "1")
				switch c.Param("how") {
				case "wrap":
					return &engine.HTTPError{Status: 404, Message: "kinder", Cause: err}
				case "write":
					return c.Text(200, "fallback")
				}
				return err
			}
		}).Use(middleware...)
		app.Get("/@how", fails(engine.Error(404, "blunt")))
		ask(t, app, "GET /wrap").status(404).has("kinder").lacks("blunt")
		ask(t, app, "GET /write").is(200, "fallback").header("Content-Type", "text/plain; charset=utf-8")
		ask(t, app, "GET /keep").status(404).has("blunt").header("X-After", "1")
	})
}

func TestAbandon_TouchesNoOtherRequest(t *testing.T) {
	const requests = 100
	app, release := newApp(), make(chan struct{})
	var clients, handlers sync.WaitGroup
	handlers.Add(requests)
	app.Get("/slow/@id", func(c *engine.Context, id string) {
		defer handlers.Done()
		c.Set("id", id)
		<-release
		c.Header().Set("X-Late", id)
		_ = c.Text(418, id)
		equal(t, "own values", fmt.Sprint(c.Param("id"), c.Get("id"), c.Request().PathValue("id")), id+id+id)
	}).Use(timeLimit(time.Millisecond))
	app.Get("/fast/@id", func(c *engine.Context) string { return fmt.Sprint(c.Param("id"), c.Get("id")) })
	must(t, app.Build())
	for i := range requests {
		clients.Go(func() { ask(t, app, "GET /slow/"+strconv.Itoa(i)).is(503, "late") })
	}
	clients.Wait()
	close(release)
	for i := range requests {
		id := strconv.Itoa(i)
		clients.Go(func() { ask(t, app, "GET /fast/"+id).is(200, id+"<nil>").header("X-Late", "") })
	}
	clients.Wait()
	handlers.Wait()
}

func TestCommit_InTimeOrRollsBackOnTimeout(t *testing.T) {
	app, begun, release := newApp(), make(chan struct{}), make(chan struct{})
	events := provideTx(app, nil)
	app.Get("/handler", func(*tx) string { return "saved" }).Use(timeLimit(waitLimit))
	app.Get("/route", func(*tx) string { return "saved" }).Timeout(waitLimit)
	app.Get("/late", func(*tx) { close(begun); <-release }).Use(func(next http.Handler) http.Handler {
		limited := http.TimeoutHandler(next, waitLimit, "late")
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			ctx, giveUp := context.WithCancel(r.Context())
			go func() { <-begun; giveUp() }()
			limited.ServeHTTP(w, r.WithContext(ctx))
		})
	})
	ask(t, app, "GET /handler").is(200, "saved")
	ask(t, app, "GET /route").is(200, "saved")
	ask(t, app, "GET /late").status(503)
	equal(t, "events while the late handler runs", events.take(), "commit commit")
	close(release)
	stopsInTime(t, app)
	equal(t, "events", events.take(), "rollback")
}

func TestUpload_OfCopiedRequestIsRemoved(t *testing.T) {
	parse := func(r *http.Request) error { return r.ParseMultipartForm(0) }
	parseAndPanic := func(http.Handler) http.Handler {
		return http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { panic(parse(r)) })
	}
	behindEach(t, func(t *testing.T, middleware []any) {
		count := spooled(t)
		app := newApp()
		app.Timeout(waitLimit).Use(middleware...)
		app.Post("/200", func(r *http.Request) error { defer func() { equal(t, "spooled", count(), 1) }(); return parse(r) })
		app.Post("/500", says("")).Use(parseAndPanic)
		for _, status := range []int{200, 500} {
			var body bytes.Buffer
			form := multipart.NewWriter(&body)
			file, err := form.CreateFormFile("f", "f.txt")
			must(t, err)
			fmt.Fprint(file, "content")
			must(t, form.Close())
			r := httptest.NewRequest("POST", "/"+strconv.Itoa(status), &body)
			r.Header.Set("Content-Type", form.FormDataContentType())
			send(t, app, r).status(status)
			equal(t, "files left", count(), 0)
		}
	})
}
