package exchange_test

import (
	"context"
	"fmt"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight"
)

// committingLazily has a transaction that begins on the handler's context, and whose commit takes long enough for any wrong cancel.
func committingLazily(body string) *flight.Engine {
	app, _ := newApp()
	app.ProvideScoped(func() (*tx, func(error) error, error) {
		lazy := &tx{}
		return lazy, func(error) error { time.Sleep(waitLimit / 2); return lazy.ctx.Err() }, nil
	})
	app.Get("/", func(ctx context.Context, lazy *tx) string { lazy.ctx = ctx; return body })
	return app
}

func TestCancel_WaitingMiddlewareIsNotBlockedByInnerLayers(t *testing.T) {
	for name, build := range map[string]func(app *flight.Engine, waiting any) *flight.Engine{
		"mount":   func(app *flight.Engine, waiting any) *flight.Engine { return around(app, "mount", waiting) },
		"route":   func(app *flight.Engine, waiting any) *flight.Engine { return around(app, "route", waiting) },
		"timeout": func(app *flight.Engine, waiting any) *flight.Engine { app.Use(waiting, timeLimit); return app },
		"all": func(app *flight.Engine, waiting any) *flight.Engine {
			app.Use(cancelling, timeLimit)
			return around(around(app, "route", timeLimit), "mount", waiting)
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			app, _ := newApp()
			l, stopped := withTxCounter(app), make(chan error, 1)
			app.Get("/", func(ctx context.Context, _ *tx) { context.AfterFunc(ctx, func() { stopped <- ctx.Err() }) })
			app = build(app, func(next flight.Handler) flight.Handler {
				return func(c *flight.Context) error {
					err := cancelling(next)(c)
					equal(t, name+": the end of the handler's context", receive(t, stopped), context.Canceled)
					return err
				}
			})
			equal(t, name+": status and commits", fmt.Sprint(record(t, app, "GET /", "").Code, l.commits.Load()), "200 1")
		})
	}
}

func TestCancel_DetachedRequestOutlivesItsMaker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app := committingLazily("done")
		app.Use(cancelling)
		var detached context.Context
		app.Post("/", func(ctx context.Context) { detached = context.WithoutCancel(ctx) })
		record(t, app, "POST /", "")
		equal(t, "status", recordUnder(detached, app).Code, http.StatusOK)
	})
}

func TestCancel_DetachedContextCommitsAfterClientLeaves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, leave := context.WithCancel(t.Context())
		app := committingLazily("done")
		app.Use(cancelling, func(c *flight.Context) {
			c.SetContext(context.WithoutCancel(c.Context()))
			leave()
			synctest.Wait()
		}, cancelling)
		equal(t, "status", recordUnder(client, app).Code, http.StatusOK)
	})
}

func TestCancel_WaitingMiddlewareEndsAfterClientLeaves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, leave := context.WithCancel(t.Context())
		app, _ := newApp()
		withTxCounter(app)
		stopped := make(chan error, 1)
		app.Get("/", func(ctx context.Context, _ *tx) { context.AfterFunc(ctx, func() { stopped <- ctx.Err() }) })
		app.Use(cancelling, func(next flight.Handler) flight.Handler {
			return func(c *flight.Context) error {
				err := next(c)
				leave()
				equal(t, "the end of the handler's context", receive(t, stopped), context.Canceled)
				return err
			}
		}, copyingRequest)
		recordUnder(client, app)
	})
}

func TestCancel_IsHeldForAServiceWithoutAContext(t *testing.T) {
	slow := func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r); time.Sleep(900 * time.Millisecond) })
	}
	for name, build := range map[string]func(*flight.Engine) *flight.Engine{
		"flat":      func(app *flight.Engine) *flight.Engine { app.Use(slow, cancelling); return app },
		"neighbour": func(app *flight.Engine) *flight.Engine { app.Use(slow, wrapping, cancelling, timeLimit); return app },
		"mount":     func(app *flight.Engine) *flight.Engine { return around(app, "mount", slow, cancelling) },
		"route":     func(app *flight.Engine) *flight.Engine { return around(app, "route", slow, cancelling) },
	} {
		synctest.Test(t, func(t *testing.T) {
			equal(t, name, record(t, build(committingLazily("done")), "GET /", "").Code, http.StatusOK)
		})
	}
}

func TestCancel_WaitsOnlyForAServiceWithoutAContext(t *testing.T) {
	l := &txCounter{}
	for name, c := range map[string]struct {
		constructor any
		wait        time.Duration
	}{
		"context":      {l.begin, 0},
		"request":      {func(r *http.Request) (*tx, func(error) error, error) { return l.begin(r.Context()) }, 0},
		"c.Context":    {func(c *flight.Context) (*tx, func(error) error, error) { return l.begin(c.Context()) }, 0},
		"keeps c only": {func(*flight.Context) (*tx, func(error) error, error) { return l.begin(context.Background()) }, time.Second},
		"nothing":      {func() (*tx, func(error) error, error) { return l.begin(context.Background()) }, time.Second},
	} {
		for _, inner := range [][]any{{cancelling}, {copyingRequest}, {cancelling, timeLimit, cancelling}} {
			for _, isEarly := range []bool{false, true} {
				synctest.Test(t, func(t *testing.T) {
					app, _ := newApp()
					app.ProvideScoped(c.constructor)
					stopped, began, commits := make(chan struct{}), time.Now(), l.commits.Load()
					if isEarly {
						app.Use(func(*tx) {})
					}
					app.Use(func(next http.Handler) http.Handler {
						return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r); <-stopped })
					})
					app.Get("/", func(ctx context.Context, _ *tx) { context.AfterFunc(ctx, func() { close(stopped) }) }).Use(inner...)
					equal(t, name+": status and commits", fmt.Sprint(record(t, app, "GET /", "").Code, l.commits.Load()-commits), "200 1")
					equal(t, name+": the wait on the fake clock", time.Since(began), c.wait)
				})
			}
		}
	}
}

func TestCancel_WaitingHTTPMiddlewareReturns(t *testing.T) {
	for _, isAroundMount := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			app, _ := newApp()
			l, stopped := withTxCounter(app), make(chan struct{})
			app.Get("/", func(ctx context.Context, _ *tx) { context.AfterFunc(ctx, func() { close(stopped) }) })
			waiting := func(next http.Handler) http.Handler {
				return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { copyingRequest(next).ServeHTTP(w, r); <-stopped })
			}
			if isAroundMount {
				app = nested(nestings["mount"], waiting(app).ServeHTTP)
			} else {
				app.Use(waiting)
			}
			equal(t, "status and commits", fmt.Sprint(record(t, app, "GET /", "").Code, l.commits.Load()), "200 1")
		})
	}
}
