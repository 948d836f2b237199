package engine_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/engine"
)

// mailQueue is a service that a worker empties.
type mailQueue struct {
	mail chan string
	seen *journal
}

func (q *mailQueue) Close() { q.seen.note("closed") }

func (q *mailQueue) Send(ctx context.Context) error {
	for {
		select {
		case mail := <-q.mail:
			q.seen.note(mail)
		case <-ctx.Done():
			time.Sleep(time.Second)
			q.seen.note("worker-ended")
			return ctx.Err()
		}
	}
}

func TestShutdown_EndsRequestsThenListenersThenWorkersThenServices(t *testing.T) {
	for _, isMounted := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			app, seen := newApp(), &journal{}
			queue, feeder := &mailQueue{make(chan string), seen}, app
			app.Provide(queue)
			app.Worker((*mailQueue).Send)
			if isMounted {
				feeder = newApp()
				app.Mount("/", feeder)
			}
			feeder.On(func(e orderPlaced, ctx context.Context) {
				time.Sleep(time.Second)
				queue.mail <- fmt.Sprint(e, ctx.Err())
			})
			feeder.Post("/", func(events *engine.Events) { time.Sleep(time.Second); events.Emit(orderPlaced{1}) })
			go ask(t, app, "POST /")
			synctest.Wait()
			must(t, app.Shutdown(t.Context()))
			equal(t, "order", seen.take(), "order-1 <nil> worker-ended closed")
		})
	}
}

func TestWorker_StartsOnlyAfterBootstrap(t *testing.T) {
	for _, failure := range []error{nil, errors.New("no schema")} {
		app, seen := newApp(), &journal{}
		app.Worker(func() { seen.note("worker") })
		app.Bootstrap(func() error { seen.note("bootstrap"); return failure })
		must(t, app.Check())
		want := "bootstrap"
		if app.Build() == nil {
			want += " worker"
			ask(t, app, "GET /").status(404) // A worker that returns nil stops nothing.
		}
		must(t, app.Shutdown(t.Context()))
		equal(t, "seen", seen.take(), want)
	}
}

func TestWorker_FailureStopsEngine(t *testing.T) {
	broken := errors.New("broker is gone")
	for name, fail := range map[string]func() error{"error": func() error { return broken }, "panic": func() error { panic(broken) }} {
		for _, isMounted := range []bool{false, true} {
			app, logs := newLoggedApp()
			seen, served := &journal{}, app
			app.Worker(fail)
			if isMounted {
				served = newApp()
				served.Mount("/", app)
			}
			served.Provide(&mailQueue{seen: seen})
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			must(t, err)
			done := make(chan error, 1)
			go func() { done <- served.Serve(t.Context(), listener) }()
			err = receive(t, done)
			wantError(t, err, "worker_test.go:", "the worker", "broker is gone")
			equal(t, name+": mentions", strings.Count(err.Error(), "broker is gone"), 1)
			equal(t, name+": errors.Is", errors.Is(err, broken), name == "error")
			equal(t, "services", seen.take(), "closed")
			contains(t, logs.take(), "a worker failed")
		}
	}
}

func TestWorker_OfMountedEngineStartsAndStopsWithOuter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		outer, inner, added, seen := newApp(), newApp(), newApp(), &journal{}
		inner.Worker(func(ctx context.Context) { seen.note("began"); <-ctx.Done(); seen.note("ended") })
		inner.Worker(func() error { time.Sleep(time.Second); return errors.New("broken") })
		added.Worker(func() { seen.note("added") })
		outer.Mount("/inner", inner)
		outer.Bootstrap(func() { time.Sleep(time.Minute); seen.note("migrated") })
		outer.On(func(orderPlaced) { time.Sleep(5 * time.Second); seen.note("delivered") })
		outer.Post("/@id", placeOrder)
		ask(t, outer, "POST /1")
		synctest.Wait()
		must(t, outer.Update(func(r *engine.Router) { r.Mount("/added", added) }))
		time.Sleep(time.Minute)
		equal(t, "seen", seen.take(), "migrated began added delivered ended")
		wantError(t, outer.Shutdown(t.Context()), "broken")
	})
}

func TestShutdown_ListenersGetTheirOwnTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, seen := newApp(), &journal{}
		app.Config.ListenerLimit = 1
		app.On(func(e orderPlaced) { time.Sleep(4 * time.Second); seen.note(e.String()) })
		app.Post("/@id", placeOrder)
		app.Get("/stuck", func(*engine.Events) { time.Sleep(time.Hour) })
		go ask(t, app, "GET /stuck")
		for id := range 7 {
			ask(t, app, fmt.Sprint("POST /", id))
		}
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), 9*time.Second)
		defer cancel()
		wantError(t, app.Shutdown(ctx), "connections were closed", "2 more did not run")
		contains(t, seen.take(), "order-3")
		time.Sleep(time.Hour)
	})
}

func TestWorker_LastErrorIsNotHiddenByShutdown(t *testing.T) {
	app := newApp()
	app.Worker(func(ctx context.Context) error {
		<-ctx.Done()
		return errors.Join(ctx.Err(), errors.New("flush failed"))
	})
	must(t, app.Build())
	wantError(t, app.Shutdown(t.Context()), "flush failed")
}

func TestShutdown_GivesUpOnWhatDoesNotEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, seen, never := newApp(), &journal{}, make(chan struct{})
		defer close(never)
		app.Config.ListenerLimit = 1
		app.Provide(&mailQueue{seen: seen})
		app.On(func(_ orderPlaced, ctx context.Context) { <-ctx.Done(); seen.note("listener-ended") })
		app.Worker(func() { <-never })
		app.Post("/@id", placeOrder)
		for range 3 {
			ask(t, app, "POST /1")
		}
		began := time.Now()
		wantError(t, app.Shutdown(t.Context()), "listeners ran, and 2 more did not run", "worker_test.go:", "had not returned when shutdown ran out of time")
		equal(t, "time", time.Since(began), app.Config.ShutdownTimeout+time.Second)
		equal(t, "seen", seen.take(), "listener-ended closed")
	})
}

func TestEvery_NeverOverlapsAndSurvivesFailures(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, logs := newLoggedApp()
		seen, began, runs := &journal{}, time.Now(), 0
		provideWork(app, seen)
		app.On(func(e orderPlaced) { seen.note(e.String()) })
		app.Every(time.Minute, func(ctx context.Context, _ *unitOfWork, events *engine.Events) error {
			runs++
			seen.note(time.Since(began).String())
			events.Emit(orderPlaced{runs})
			switch runs {
			case 1:
				panic("boom")
			case 2:
				time.Sleep(150 * time.Second)
				return errors.New("slow and wrong")
			case 4:
				<-ctx.Done()
				return sql.ErrTxDone // A transaction whose context has ended returns such an error.
			}
			return nil
		})
		must(t, app.Build())
		time.Sleep(10 * time.Minute)
		must(t, app.Shutdown(t.Context()))
		equal(t, "seen", seen.take(), "1m0s rollback 2m0s rollback 4m30s commit order-3 5m0s rollback")
		equal(t, "failures logged", strings.Count(logs.take(), "a periodic function failed"), 2)
	})
}
