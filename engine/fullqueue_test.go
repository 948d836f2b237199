package engine_test

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/engine"
)

func TestFullQueue_RefusesRequestsBeforeTheyCommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		app, logs := newLoggedApp()
		work, delivered, release := &journal{}, &journal{}, make(chan struct{})
		provideWork(app, work)
		app.Config.ListenerLimit, app.Config.EventLimit = 1, 1
		app.On(func(ordered) {
			<-release
			delivered.note("event")
		})
		emit := func(_ *unitOfWork, events *engine.Events) { events.Emit(ordered{}) }
		app.Route("GET|POST /", emit)
		app.Post("/hurried", emit).Timeout(time.Second)
		app.Post("/quiet", func(*unitOfWork) {})
		app.Get("/health", app.Health())

		ask(t, app, "POST /").status(200)
		ask(t, app, "POST /").status(200)
		ask(t, app, "GET /health").status(503)
		contains(t, logs.take(), "the queue of events is full")
		began := time.Now()
		ask(t, app, "POST /hurried").status(503)
		equal(t, "the wait under a timeout", time.Since(began), time.Second)
		ask(t, app, "POST /").status(503).header("Retry-After", "10")
		ask(t, app, "GET /").status(503)
		ask(t, app, "POST /quiet").status(200)
		equal(t, "the work", work.take(), "commit commit rollback commit")

		close(release)
		synctest.Wait()
		ask(t, app, "GET /health").status(200)
		equal(t, "the events", delivered.take(), "event event")
	})
}

func TestFullQueue_ARequestDoesNotWaitWithAConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		type connection struct{}
		app, pool := newApp(), make(chan connection, 2)
		app.Config.ListenerLimit, app.Config.EventLimit = 1, 1
		app.ProvideScoped(func() (*connection, func(error) error, error) {
			pool <- connection{}
			return &connection{}, func(error) error { <-pool; return nil }, nil
		})
		app.Use(func(*connection) {})
		app.Post("/", func(events *engine.Events) { events.Emit(ordered{}) })
		app.On(func(ordered, *connection) { time.Sleep(5 * time.Millisecond) })
		var clients sync.WaitGroup
		for range 8 {
			clients.Go(func() {
				for range 10 {
					ask(t, app, "POST /").status(200)
				}
			})
		}
		clients.Wait()
		must(t, app.Shutdown(t.Context()))
	})
}

func TestInOrder_ALaterRequestDoesNotOvertake(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		type pause struct{ seconds time.Duration }
		app, plain, inOrder := newApp(), &journal{}, &journal{}
		listener := func(delivered *journal) func(pause) {
			return func(p pause) {
				time.Sleep(p.seconds * time.Second)
				delivered.note((p.seconds * time.Second).String())
			}
		}
		app.On(listener(plain))
		app.On(engine.InOrder(listener(inOrder)))
		app.Post("/@seconds", func(seconds int, events *engine.Events) { events.Emit(pause{time.Duration(seconds)}) })
		ask(t, app, "POST /2")
		ask(t, app, "POST /1")
		must(t, app.Shutdown(t.Context()))
		equal(t, "a plain listener", plain.take(), "1s 2s")
		equal(t, "one in order", inOrder.take(), "2s 1s")
	})
}
