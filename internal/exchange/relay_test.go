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
		return lazy, func(error) error { time.Sleep(patience / 2); return lazy.ctx.Err() }, nil
	})
	app.Get("/", func(ctx context.Context, lazy *tx) string { lazy.ctx = ctx; return body })
	return app
}

func TestMiddlewareThatCancelsAndWaitsIsNotHeldByWhatLiesBehindIt(t *testing.T) {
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
			l, stopped := withLedger(app), make(chan error, 1)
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

func TestARequestMadeWithADetachedContextOutlivesItsMaker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app := committingLazily("done")
		app.Use(cancelling)
		var detached context.Context
		app.Post("/", func(ctx context.Context) { detached = context.WithoutCancel(ctx) })
		record(t, app, "POST /", "")
		equal(t, "status", recordUnder(detached, app).Code, http.StatusOK)
	})
}

func TestMiddlewareThatDetachesKeepsTheClientsLeavingFromTheCommit(t *testing.T) {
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

func TestMiddlewareThatWaitsIsFreedThoughTheClientLeftBeforeItsCancel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, leave := context.WithCancel(t.Context())
		app, _ := newApp()
		withLedger(app)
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

func TestSlowNetHTTPMiddlewareDoesNotLetACancelReachTheCommit(t *testing.T) {
	slow := func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r); time.Sleep(3 * time.Second) })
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

func TestACancelFromBehindNetHTTPMiddlewareReachesWhoeverWaitsForIt(t *testing.T) {
	for _, inNetHTTP := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			app, _ := newApp()
			withLedger(app)
			stopped, began := make(chan struct{}), time.Now()
			app.Get("/", func(ctx context.Context, _ *tx) { context.AfterFunc(ctx, func() { close(stopped) }) })
			app.Use(func(next flight.Handler) flight.Handler {
				return func(c *flight.Context) error { defer func() { <-stopped }(); return next(c) }
			}, func(next http.Handler) http.Handler {
				return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
					if next.ServeHTTP(w, r); inNetHTTP {
						<-stopped
					}
				})
			}, func(next flight.Handler) flight.Handler {
				return func(c *flight.Context) error {
					ctx, cancel := context.WithCancel(c.Context())
					defer cancel()
					c.SetContext(ctx)
					return next(c)
				}
			})
			record(t, app, "GET /", "")
			equal(t, "the wait on the fake clock", time.Since(began), map[bool]time.Duration{false: time.Second, true: 61 * time.Second}[inNetHTTP])
		})
	}
}

func TestNetHTTPMiddlewareThatCancelsAndWaitsGetsToItsEnd(t *testing.T) {
	for _, isAroundMount := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			app, _ := newApp()
			l, stopped := withLedger(app), make(chan struct{})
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
