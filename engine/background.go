package engine

import (
	"context"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/startup/declare"
)

// This file registers listeners, workers and periodic tasks, and ties them to the engine's start and
// shutdown. The queue and the goroutines are in package background.

// Events collects the events of one request, or of one run of a listener, a periodic task, a command or a
// Bootstrap function. A handler, middleware or a scoped constructor gets it as an argument. It is safe for concurrent use.
type Events background.Outbox

// Emit records an event for the listeners of its type (see [Router.On]). They are called on other goroutines,
// once every finish function has succeeded. After a rollback or a failed commit, the event is dropped.
// The events of a stream wait for its end, and are dropped if it ends with an error.
//
// Events live in memory, so a crash loses them. An event that no listener takes logs a warning, once for its type.
func (e *Events) Emit(event any) { (*background.Outbox)(e).Emit(event) }

// On adds a listener for the whole engine. Its first argument is the event, by its exact type (so T is
// not *T) or by an interface. All listeners get the same value, and must not change what it points to.
//
// The other arguments come from a scope of its own: services that need no request, *Events and a context.Context.
// A transaction commits if the listener returns nil. The context carries only the request's log fields, and ends
// only if a shutdown runs out of time. An error or a panic is logged with the request's id, and the call is not retried.
//
// On cannot be called inside [Engine.Update]. [Engine.Shutdown] waits for listeners, so a listener must call it on another goroutine.
//
// # Order
//
// A listener gets one request's events one at a time, in the order of Emit. So a batch of events takes as long as
// its calls together, and a shutdown must have time for that. The events of different requests are handled
// concurrently, up to Config.ListenerLimit calls in all, unless the listener is wrapped in [InOrder].
//
// # When listeners fall behind
//
// All listeners share one queue, which is full when Config.EventLimit calls are waiting. One batch that keeps moving
// does not fill it, unless its listener is InOrder. An event that has committed is still queued when the queue is full, but:
//
//   - The log has a warning each minute, and [Engine.Health] fails.
//   - A request that takes *Events waits for space before its route's middleware and handler run. It gets 503 with
//     Retry-After after ten seconds, or at its Timeout. A GET, and a request that has begun a transaction by then,
//     wait after their commit instead.
//   - Once the queue has been full for ten seconds, any request that emits an event gets 503 and rolls back, and that is logged.
//   - Periodic tasks wait after their run. A listener's own events never wait, and go to the front.
func (r *Router) On(listener any) {
	job := declare.Job{Call: declare.On, Func: listener}
	if ordered, ok := listener.(orderedListener); ok {
		job.Func, job.InOrder = ordered.listener, true
	}
	r.addJob(job)
}

// InOrder wraps a listener for [Router.On], so that it gets all events one at a time, in the order in which they were queued.
// Events are queued just after each commit, so those of two requests that commit at the same moment may still swap.
func InOrder(listener any) any { return orderedListener{listener} }

type orderedListener struct{ listener any }

// Worker adds a function that runs on its own goroutine from the end of Build, and so not for a console command.
// It takes singletons, transients and a context.Context. The context ends after the last request and listener, and
// before services stop. [Engine.Shutdown] waits a limited time for the worker, so a worker must call it on another goroutine.
//
// A worker that empties a queue after its context has ended must do that remaining work with another context, such
// as one from [context.WithoutCancel]. Otherwise each call that takes the context fails at once.
//
// An error or a panic shuts the engine down gracefully, and Start and Shutdown return it. Under a server of your
// own, the engine then answers 503. Returning nil, or the error of the ended context, stops only the worker.
//
// Worker cannot be called inside [Engine.Update].
func (r *Router) Worker(fn any) { r.addJob(declare.Job{Call: declare.Worker, Func: fn}) }

// Every runs a function at an interval, first one interval after Build. Each run has a scope of its own, and takes
// the arguments that a listener takes after its event (see [Router.On]). Runs never overlap: one that takes too long
// is followed by the next at once. A failure is logged, and the next run still comes.
//
// At shutdown, a run's context ends after the last request, and the engine waits for the run.
// To test a task, call it directly, or run the engine under testing/synctest, whose clock skips the wait.
//
// Every cannot be called inside [Engine.Update].
func (r *Router) Every(interval time.Duration, fn any) {
	r.addJob(declare.Job{Call: declare.Every, Func: fn, Interval: interval})
}

func (r *Router) addJob(job declare.Job) {
	job.Source = r.registration.change()
	r.registration.refuseLate(job.Call, job.Source)
	r.registration.registry().Jobs = append(r.registration.registry().Jobs, &job)
}

func (e *Engine) startListeners(v *version) {
	e.runner.Listen(v.Jobs, background.Settings{ListenerLimit: v.config.ListenerLimit, EventLimit: v.config.EventLimit, Logger: v.config.Logger})
}

func (e *Engine) startWorkers() {
	e.runner.Start()
	e.runner.OnFailure(func() { _ = e.Shutdown(context.Background()) }) // Start and later calls of Shutdown return the error.
}

// stopBackground stops the background work of e and its mounted engines within the time limit.
// It waits for the listeners of all engines before it stops any worker, since a listener may pass work to a worker.
func (e *Engine) stopBackground(limit time.Duration) error {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	e.eachEngine(func(each *Engine) { each.runner.Drain(ctx) })
	var errs []error
	e.eachEngine(func(each *Engine) { errs = append(errs, each.runner.Stop(ctx)) })
	return diag.Join(errs...)
}

// abandonEvents is called before the process ends without a graceful shutdown.
// It returns the number of listener calls that are lost.
func (e *Engine) abandonEvents() (lost int) {
	e.eachEngine(func(each *Engine) { lost += each.runner.Abandon() })
	return lost
}
