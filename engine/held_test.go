package engine_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

func TestResponse_MiddlewareCanChangeHeldResponse(t *testing.T) {
	app := newApp()
	app.Get("/", says("body")).Use(func(next engine.Handler) engine.Handler {
		return func(c *engine.Context) error {
			err := next(c)
			c.Header().Set("X-Late", string(c.Response().Body()))
			return errors.Join(err, c.Text(202, "!"))
		}
	})
	ask(t, app, "GET /").is(202, "body!").header("X-Late", "body").header("Content-Length", "5")
}

func TestResponse_AbortedNeverLooksComplete(t *testing.T) {
	for _, middleware := range [][]any{nil, {wrapWriter}, {copyRequest}} {
		app := newApp()
		app.Config.HoldLimit = 8
		app.Use(middleware...)
		app.Get("/write/@text", func(c *engine.Context, text string) error { fmt.Fprint(c, text); return errors.New("late") })
		app.Get("/flush", func(c *engine.Context) { c.Response().Flush(); panic("late") })
		app.Get("/abort", func() { panic(http.ErrAbortHandler) })
		server := loopback(t, app)
		for _, path := range []string{"/write/123456789", "/flush", "/abort"} {
			if body, err := fetch(server.Client(), server.URL+path); err == nil {
				t.Errorf("%s arrived whole: %q", path, body)
			}
		}
		if middleware == nil {
			ask(t, app, "GET /write/12345678").status(500).lacks("12345678")
		}
	}
}

func TestHead_HasLengthOfGet(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(middleware...).Get("/", says(strings.Repeat("a", 5000)))
		ask(t, app, "HEAD /").is(200, "").header("Content-Length", "5000")
		server := loopback(t, app)
		response, err := server.Client().Head(server.URL)
		must(t, err)
		must(t, response.Body.Close())
		equal(t, "length", response.ContentLength, 5000)
	})
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestHead_DoesNotDrainEndlessStream(t *testing.T) {
	pour := func(c *engine.Context) error { _, err := io.Copy(c, endless{}); return err }
	for _, middleware := range [][]any{nil, {wrapWriter}} {
		app, logs := newLoggedApp()
		app.Use(middleware...)
		app.Get("/reader", func() io.Reader { return endless{} })
		app.Get("/writes", pour)
		app.Get("/stream", pour).Stream()
		app.Get("/waits", func(c *engine.Context) { <-c.Context().Done() }).StreamWithHeaders(200, nil)
		for _, route := range app.Routes() {
			ask(t, app, "HEAD "+route.Pattern).is(200, "")
		}
		equal(t, "log", logs.take(), "")
	}
}

func TestStream_SendsAtOnceAndEndsWithClient(t *testing.T) {
	for _, middleware := range [][]any{nil, {gzipped}} {
		app, proceed, ended := newApp(), make(chan bool, 1), make(chan bool, 1)
		app.Get("/", func(c *engine.Context) {
			<-proceed
			fmt.Fprintln(c, "first")
			<-c.Context().Done()
			ended <- true
		}).StreamWithHeaders(202, http.Header{"x-kind": {"feed"}}).Use(middleware...)
		server := loopback(t, app)
		response, err := server.Client().Get(server.URL)
		proceed <- true
		must(t, err)
		equal(t, "head", fmt.Sprint(response.StatusCode, response.Header["X-Kind"], response.Header["X-Accel-Buffering"]), "202 [feed] [no]")
		first, err := bufio.NewReader(response.Body).ReadString('\n')
		must(t, errors.Join(err, response.Body.Close()))
		equal(t, "line", first, "first\n")
		receive(t, ended)
	}
}

func TestStream_CanStillBeRefused(t *testing.T) {
	app := newApp()
	app.Get("/@n", func(int) {}).StreamWithHeaders(202, http.Header{"X-Kind": {"feed"}}).Use(needToken)
	ask(t, app, "GET /1").status(401).header("X-Kind", "")
	ask(t, app, "GET /x", "Authorization", "x").status(400).header("X-Kind", "")
}
