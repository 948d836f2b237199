package engine_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/samber/do/v2"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

type tx struct{}

// provideTx adds a transaction that, like database/sql's, cannot commit once its context has ended.
func provideTx(app *engine.Engine, commit error) *journal {
	events := &journal{}
	app.ProvideScoped(func(ctx context.Context) (*tx, func(error) error, error) {
		return &tx{}, func(outcome error) error {
			if outcome != nil {
				events.note("rollback")
				return nil
			}
			events.note("commit")
			return errors.Join(ctx.Err(), commit)
		}, nil
	})
	return events
}

type (
	single    int
	scoped    int
	transient int
)

func counter[T ~int]() func() T {
	var n T
	return func() T { n++; return n }
}

func TestServices_Lifetimes(t *testing.T) {
	app := newApp()
	app.Provide(counter[single]())
	app.ProvideScoped(counter[scoped]())
	app.ProvideTransient(counter[transient]())
	app.Get("/none", says(""))
	app.Get("/", func(c *engine.Context, a single, b scoped, d, e transient, self *engine.Engine, _ zerolog.Logger) (string, error) {
		again, err := engine.Resolve[scoped](c)
		return fmt.Sprint(a, b, again, d, e, self == app), err
	})
	ask(t, app, "GET /").is(200, "1 1 1 1 2 true")
	ask(t, app, "GET /none").status(200)
	ask(t, app, "GET /").is(200, "1 2 2 3 4 true")
	_, err := engine.Resolve[scoped](app)
	wantError(t, err, "scoped")
	_, err = engine.Resolve[*Orders](app)
	wantError(t, err, "nothing provides")
}

func TestFinish_RunsOnceInReverseWithOutcome(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		events := provideTx(app, nil)
		app.ProvideScoped(func(*tx) (scoped, func(error) error, error) {
			return 0, func(error) error { events.note("inner"); return nil }, nil
		})
		app.Use(middleware...).Get("/@status", func(c *engine.Context, _ scoped, _ *tx, status int) { c.Status(status) })
		for status, want := range map[int]string{200: "inner commit", 399: "inner commit", 400: "inner rollback"} {
			ask(t, app, fmt.Sprint("GET /", status)).status(status)
			equal(t, "events", events.take(), want)
		}
	})
}

func TestFinish_FailureAnswers500(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		for _, failure := range []error{errors.New("no"), engine.Error(409, ""), (*engine.HTTPError)(nil)} {
			app := newApp()
			provideTx(app, failure)
			app.Use(middleware...).Get("/", func(c *engine.Context, _ *tx) string { c.Header().Set("Set-Cookie", "a=b"); return "saved" })
			ask(t, app, "GET /").status(500).lacks("saved").header("Set-Cookie", "")
		}
	})
}

func TestServices_ScopedConstructorCanRefuse(t *testing.T) {
	app := newApp()
	app.ProvideScoped(func(r *http.Request) (scoped, error) { return 0, needToken(r) })
	app.Get("/@n", func(int, scoped) {})
	ask(t, app, "GET /x").status(401).has("no token")
}

func TestServices_OverrideAndInjector(t *testing.T) {
	app := newApp()
	app.Override(flight.As[fmt.Stringer](time.Second))
	app.Provide(flight.As[fmt.Stringer](time.Hour))
	do.ProvideValue(app.Injector(), single(7))
	app.Get("/", func(s fmt.Stringer, n single) string { return fmt.Sprint(s, n) })
	ask(t, app, "GET /").is(200, "1s 7")
	equal(t, "through do", do.MustInvoke[fmt.Stringer](app.Injector()).String(), "1s")
}

type (
	pool       struct{ events *journal }
	repository struct{ *pool }
)

func (p *pool) Close() error       { p.events.note("pool"); return nil }
func (r *repository) Close() error { r.events.note("repository"); return nil }

// serve runs an engine on loopback until stop is called.
func serve(t *testing.T, app *engine.Engine) (url string, stop func(), served <-chan error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	result := make(chan error, 1)
	go func() { result <- app.Serve(ctx, listener) }()
	return "http://" + listener.Addr().String(), stop, result
}

func TestShutdown_EndsStreamsThenRequestsThenServices(t *testing.T) {
	app, events := newApp(), &journal{}
	entered, streamEnded, bodies := make(chan bool), make(chan bool), make(chan string, 2)
	app.Provide(func(p *pool) *repository { return &repository{p} }, func() *pool { return &pool{events} })
	app.Get("/stream", func(ctx context.Context) { entered <- true; <-ctx.Done(); close(streamEnded) }).Stream()
	app.Get("/slow", func(ctx context.Context, _ *repository) (string, error) {
		entered <- true
		<-streamEnded
		events.note("request")
		return "done", ctx.Err()
	})
	url, stop, served := serve(t, app)
	for _, path := range []string{"/stream", "/slow"} {
		go func() { body, _ := fetch(&http.Client{Timeout: waitLimit}, url+path); bodies <- body }()
		receive(t, entered)
	}
	stop()
	must(t, receive(t, served))
	equal(t, "bodies", receive(t, bodies)+receive(t, bodies), "done")
	equal(t, "order", events.take(), "request repository pool")
	ask(t, app, "GET /slow").status(503)
}

func TestShutdown_StreamBeforeFirstWriteGets503(t *testing.T) {
	app, logs := newLoggedApp()
	app.Get("/", func(ctx context.Context) error {
		go func() { _ = app.Shutdown(context.Background()) }() // It waits for this request.
		<-ctx.Done()
		<-ctx.Done()
		return ctx.Err()
	}).Stream()
	ask(t, app, "GET /").status(503)
	equal(t, "log", logs.take(), "")
}

func TestShutdown_TimeoutIsAnError(t *testing.T) {
	app, entered := newApp(), make(chan bool)
	app.Config.ShutdownTimeout = time.Millisecond
	app.Get("/", func(ctx context.Context) { entered <- true; <-ctx.Done() })
	url, stop, served := serve(t, app)
	go func() { _, _ = fetch(&http.Client{Timeout: waitLimit}, url) }()
	receive(t, entered)
	stop()
	wantError(t, receive(t, served), "ran out of time")
}
