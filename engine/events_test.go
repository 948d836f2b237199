package engine_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/engine"
)

type (
	orderPlaced  struct{ ID int }
	orderShipped struct{ ID int }
	// unitOfWork stands for a transaction.
	unitOfWork struct{ failure error }
)

func (e orderPlaced) String() string { return fmt.Sprint("order-", e.ID) }

// provideWork notes each commit and rollback.
func provideWork(app *engine.Engine, seen *journal) {
	app.ProvideScoped(func(ctx context.Context) (*unitOfWork, func(error) error, error) {
		work := &unitOfWork{}
		return work, func(outcome error) error {
			if outcome != nil {
				seen.note("rollback")
				return nil
			}
			seen.note("commit")
			return errors.Join(work.failure, ctx.Err())
		}, nil
	})
}

func placeOrder(id int, events *engine.Events) { events.Emit(orderPlaced{id}) }

func TestEvents_DeliveredOnlyAfterCommit(t *testing.T) {
	down := errors.New("down")
	cases := map[string]struct {
		end  func(*engine.Context, *unitOfWork) error
		want string
	}{
		"success":       {func(*engine.Context, *unitOfWork) error { return nil }, "commit delivered"},
		"redirect":      {func(c *engine.Context, _ *unitOfWork) error { return c.Redirect("/") }, "commit delivered"},
		"error":         {func(*engine.Context, *unitOfWork) error { return down }, "rollback"},
		"status":        {func(c *engine.Context, _ *unitOfWork) error { return c.Text(409, "no") }, "rollback"},
		"panic":         {func(*engine.Context, *unitOfWork) error { panic(down) }, "rollback"},
		"failed commit": {func(_ *engine.Context, w *unitOfWork) error { w.failure = down; return nil }, "commit"},
	}
	arounds := map[string]func(*engine.Engine) *engine.Engine{
		"alone": func(app *engine.Engine) *engine.Engine { return app },
		"behind TimeoutHandler": func(app *engine.Engine) *engine.Engine {
			app.Use(func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Minute, "") })
			return app
		},
		"mounted": func(app *engine.Engine) *engine.Engine {
			outer := newApp()
			outer.Mount("/", app)
			return outer
		},
	}
	for name, test := range cases {
		for place, around := range arounds {
			t.Run(name+" "+place, func(t *testing.T) {
				app, seen := newApp(), &journal{}
				provideWork(app, seen)
				app.On(func(orderPlaced) { seen.note("delivered") })
				app.Post("/a", func(c *engine.Context, e *engine.Events, w *unitOfWork) error {
					e.Emit(orderPlaced{})
					return test.end(c, w)
				})
				app.Post("/b", func(c *engine.Context, w *unitOfWork, e *engine.Events) error {
					e.Emit(orderPlaced{})
					return test.end(c, w)
				})
				app = around(app)
				synctest.Test(t, func(t *testing.T) {
					for _, path := range []string{"/a", "/b"} {
						ask(t, app, "POST "+path)
						synctest.Wait()
						equal(t, path, seen.take(), test.want)
					}
				})
			})
		}
	}
}

func TestEvents_OfMountedEngineDroppedIfOuterCommitFails(t *testing.T) {
	inner, outer, seen := newApp(), newApp(), &journal{}
	inner.On(func(orderPlaced) { seen.note("delivered") })
	inner.Post("/@id", placeOrder)
	provideWork(outer, seen)
	outer.Use(func(work *unitOfWork) { work.failure = errors.New("down") }).Mount("/", inner)
	ask(t, outer, "POST /1").status(500)
	must(t, outer.Shutdown(t.Context()))
	equal(t, "seen", seen.take(), "commit")
}

func TestEvents_OfAbandonedHandlerAreDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, seen := newApp(), &journal{}
		app.Use(func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Second, "") })
		app.On(func(orderPlaced) { seen.note("delivered") })
		app.Post("/", func(events *engine.Events) { time.Sleep(2 * time.Second); events.Emit(orderPlaced{}) })
		ask(t, app, "POST /").status(503)
		must(t, app.Shutdown(t.Context()))
		equal(t, "seen", seen.take(), "")
	})
}

func TestEvents_EmittedAfterRequestFollowItsOutcome(t *testing.T) {
	app, seen := newApp(), &journal{}
	var kept []*engine.Events
	app.On(func(e orderPlaced) { seen.note(e.String()) })
	app.Post("/@status", func(c *engine.Context, status int, events *engine.Events) {
		kept = append(kept, events)
		c.Status(status)
	})
	ask(t, app, "POST /200")
	ask(t, app, "POST /400")
	for i, events := range kept {
		events.Emit(orderPlaced{i})
	}
	must(t, app.Shutdown(t.Context()))
	equal(t, "seen", seen.take(), "order-0")
}

func TestListener_ChosenByType(t *testing.T) {
	app, logs := newLoggedApp()
	seen := &journal{}
	app.Config.ListenerLimit = 1
	app.On(func(e orderPlaced) { seen.note("exact") })
	app.On(func(e fmt.Stringer) { seen.note("interface") })
	app.On(func(*orderShipped) { seen.note("pointer") })
	app.Post("/", func(events *engine.Events) {
		for _, event := range []any{orderPlaced{}, &orderShipped{}, orderShipped{}, orderShipped{}, nil} {
			events.Emit(event)
		}
	})
	ask(t, app, "POST /").status(200)
	must(t, app.Shutdown(t.Context()))
	equal(t, "seen", seen.take(), "exact interface pointer")
	logged := logs.take()
	contains(t, logged, "no listener takes", `"event":"<nil>"`)
	equal(t, "warnings", strings.Count(logged, `"event":"engine_test.orderShipped"`), 1)
}

func TestListener_FailureAffectsNoOther(t *testing.T) {
	app, logs := newLoggedApp()
	seen := &journal{}
	app.Config.ListenerLimit = 1
	provideWork(app, seen)
	app.On(func(_ orderPlaced, _ *unitOfWork, e *engine.Events) { e.Emit(orderShipped{}); panic("boom") })
	app.On(func(orderPlaced, *unitOfWork) { runtime.Goexit() })
	app.On(func(orderPlaced, *unitOfWork) error { return errors.New("mail is down") })
	app.On(func(_ orderPlaced, w *unitOfWork, e *engine.Events) {
		w.failure = errors.New("disk full")
		e.Emit(orderShipped{1})
	})
	app.On(func(_ orderPlaced, _ *unitOfWork, e *engine.Events) { e.Emit(orderShipped{2}) })
	app.On(func(e orderShipped) { seen.note(fmt.Sprint("shipped-", e.ID)) })
	app.Post("/", func(c *engine.Context, events *engine.Events) string {
		events.Emit(orderPlaced{})
		return c.RequestID()
	})
	id := ask(t, app, "POST /").status(200).Body.String()
	must(t, app.Shutdown(t.Context()))
	equal(t, "seen", seen.take(), "rollback rollback rollback commit commit shipped-2")
	logged := logs.take()
	contains(t, logged, "panic: boom", `"stack"`, "goroutine exited", "mail is down", "disk full", `"event":"engine_test.orderPlaced"`, "events_test.go:")
	equal(t, "lines with the request's id", strings.Count(logged, id), 4)
}

func TestFullQueue_SlowsSender(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, gate := newApp(), make(chan struct{})
		app.Config.ListenerLimit, app.Config.EventLimit = 2, 3
		var begun, answered atomic.Int64
		app.On(func(orderPlaced) { begun.Add(1); <-gate })
		app.Post("/@id", placeOrder)
		must(t, app.Build())
		var requests sync.WaitGroup
		for range 20 {
			requests.Go(func() { ask(t, app, "POST /1").status(200); answered.Add(1) })
		}
		synctest.Wait()
		equal(t, "listeners running", begun.Load(), 2)
		equal(t, "requests answered", answered.Load(), 5)
		close(gate)
		requests.Wait()
		must(t, app.Shutdown(t.Context()))
		equal(t, "events delivered", begun.Load(), 20)
	})
}

func TestListener_ThatEmitsDoesNotWaitForItself(t *testing.T) {
	for _, limit := range []int{1, 3} {
		app := newApp()
		app.Config.ListenerLimit, app.Config.EventLimit = limit, 1
		var leaves atomic.Int64
		app.On(func(e orderPlaced, events *engine.Events) {
			if e.ID == 0 {
				leaves.Add(1)
				return
			}
			events.Emit(orderPlaced{e.ID - 1})
			events.Emit(orderPlaced{e.ID - 1})
		})
		app.Post("/@id", placeOrder)
		must(t, app.Build())
		var requests sync.WaitGroup
		for i := range 210 {
			requests.Go(func() { app.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("POST", fmt.Sprint("/", i%3), nil)) })
		}
		requests.Wait()
		must(t, app.Shutdown(t.Context()))
		equal(t, "leaves", leaves.Load(), 70*(1+2+4))
	}
}

func TestEvents_OnRoutesAddedByUpdate(t *testing.T) {
	app, seen := newApp(), &journal{}
	app.On(func(e orderPlaced) { seen.note(e.String()) })
	must(t, app.Build())
	must(t, app.Update(func(r *engine.Router) { r.Post("/@id", placeOrder) }))
	wantError(t, app.Update(func(r *engine.Router) { r.On(func(orderPlaced) {}) }), "On comes too late")
	ask(t, app, "POST /7")
	must(t, app.Shutdown(t.Context()))
	equal(t, "seen", seen.take(), "order-7")
}

func TestCheck_Jobs(t *testing.T) {
	type (
		visitor struct{}
		record  struct{}
		key     struct {
			engine.Input
			ID int `path:"id"`
		}
	)
	for want, add := range map[string]func(*engine.Engine){
		"needs *engine_test.journal, which nothing provides":        func(app *engine.Engine) { app.On(func(orderPlaced, *journal) {}) },
		"needs time.Duration, which nothing provides":               func(app *engine.Engine) { app.Worker(func(time.Duration) {}) },
		"needs *http.Request (through *engine_test.visitor), which": func(app *engine.Engine) { app.On(func(orderPlaced, *visitor) {}) },
		"needs engine_test.key (through *engine_test.record)":       func(app *engine.Engine) { app.Every(time.Hour, func(*record) {}) },
		"needs *engine.Context, which exists only":                  func(app *engine.Engine) { app.Every(time.Hour, func(*engine.Context) {}) },
		"needs *engine.Events, which is scoped":                     func(app *engine.Engine) { app.Worker(func(*engine.Events) {}) },
		"needs *engine.Events, which is scoped to one request":      func(app *engine.Engine) { app.Provide(func(*engine.Events) *journal { return nil }) },
		"it returns string":             func(app *engine.Engine) { app.On(func(orderPlaced) string { return "" }) },
		"does not take an event first":  func(app *engine.Engine) { app.On(func() {}) },
		"does not take an event first.": func(app *engine.Engine) { app.On(func(*engine.Engine, context.Context) {}) },
		"the interval is 0s":            func(app *engine.Engine) { app.Every(0, func() {}) },
		"is no function":                func(app *engine.Engine) { app.Worker(nil) },
	} {
		app := newApp()
		app.ProvideScoped(func(*http.Request) *visitor { return nil }, func(key) *record { return nil })
		add(app)
		wantError(t, app.Check(), want, "events_test.go:")
	}
}
