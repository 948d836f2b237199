package engine

import (
	"context"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/startup/declare"
)

// Events takes the events of one request, or of one run of a listener, a periodic function, a command or a
// Bootstrap function. A handler, middleware or a scoped constructor gets it as an argument. It is safe for concurrent use.
type Events background.Outbox

// Emit keeps an event for the listeners of its type: see [Router.On]. They get it once every finish function
// has succeeded, on other goroutines. After any failure it is dropped. Events live in memory, so a crash loses them.
func (e *Events) Emit(event any) { (*background.Outbox)(e).Emit(event) }

// On adds a listener for the whole engine. Its first argument is the event, by its exact type or by an
// interface. The others are injected from a scope of its own: services that need no request, *Events and a
// context.Context. Its error or panic is logged, and it is not called again for that event.
//
// It gets one request's events one at a time, in the order of Emit. Otherwise listeners run side by side,
// up to Config.ListenerLimit, unless one is given through [InOrder]. A graceful shutdown waits for them.
func (r *Router) On(listener any) {
	job := declare.Job{Call: declare.On, Func: listener}
	if ordered, ok := listener.(orderedListener); ok {
		job.Func, job.InOrder = ordered.listener, true
	}
	r.addJob(job)
}

// InOrder marks a listener for [Router.On]. It gets all events one at a time, in the order in which they were queued.
func InOrder(listener any) any { return orderedListener{listener} }

type orderedListener struct{ listener any }

// Worker adds a function that runs on a goroutine of its own from the end of Build. It takes singletons,
// transients and a context.Context, which ends after the last request and listener, and before services stop.
// Its error or panic stops the engine, and Start and Shutdown return it.
func (r *Router) Worker(fn any) { r.addJob(declare.Job{Call: declare.Worker, Func: fn}) }

// Every runs a function at an interval, first one interval after Build. Its arguments are those that a listener
// has after its event. Runs never overlap. A failure is logged, and the next run comes.
// At a stop, its context ends after the last request.
func (r *Router) Every(interval time.Duration, fn any) {
	r.addJob(declare.Job{Call: declare.Every, Func: fn, Interval: interval})
}

func (r *Router) addJob(job declare.Job) {
	job.Source = r.open.change()
	r.open.refuseLate(job.Call, job.Source)
	r.open.registry().Jobs = append(r.open.registry().Jobs, &job)
}

func (e *Engine) startListeners(v *version) {
	e.runner.Listen(v.Jobs, background.Settings{ListenerLimit: v.config.ListenerLimit, EventLimit: v.config.EventLimit, Logger: v.config.Logger})
}

func (e *Engine) startWorkers() {
	e.runner.Start()
	e.runner.OnFailure(func() { _ = e.Shutdown(context.Background()) }) // Start gives the same result
}

// stopBackground stops no worker while any engine's listeners, which may feed it, still run.
func (e *Engine) stopBackground(limit time.Duration) error {
	patience, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	e.eachEngine(func(each *Engine) { each.runner.Drain(patience) })
	var errs []error
	e.eachEngine(func(each *Engine) { errs = append(errs, each.runner.Stop(patience)) })
	return diag.Join(errs...)
}

// abandonEvents comes before the process ends without a graceful shutdown. It returns how many calls of listeners are lost.
func (e *Engine) abandonEvents() (lost int) {
	e.eachEngine(func(each *Engine) { lost += each.runner.Abandon() })
	return lost
}
