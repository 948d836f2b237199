// Package background runs what an engine does outside requests: listeners, workers and periodic functions.
//
// A request or a run gathers its events in an [Outbox]. If it succeeds, they become tasks in the queue,
// one for each listener. A [Runner] starts all of it, and stops it in an order that loses nothing.
package background

import (
	"context"
	"errors"
	"reflect"
	"time"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/diag"
)

// Job is a planned function: a listener if it has an Event, periodic if it has an Interval, and else a worker.
type Job struct {
	Name     string
	Source   diag.Source
	Event    reflect.Type
	Interval time.Duration
	// Needs are its injected arguments.
	Needs []reflect.Type
	Plan  *call.Plan[*Run]
}

// Run is one call of a job, and the host of its scope.
type Run struct {
	ctx    context.Context
	event  any
	scope  container.Scope
	outbox *Outbox
}

var contextType = reflect.TypeFor[context.Context]()

// Context gives the run's context.
func (r *Run) Context() context.Context { return r.ctx }

// Supply gives the context or the events: compiling has refused every other part of a request.
func (r *Run) Supply(t reflect.Type) reflect.Value {
	if t == contextType {
		return reflect.ValueOf(r.ctx)
	}
	return r.outbox.As(t)
}

// Event is the source of a listener's first argument.
func (r *Run) Event() (reflect.Value, error) { return reflect.ValueOf(r.event), nil }

// Scope returns what the container needs to build the run's services.
func (r *Run) Scope() (*container.Scope, container.Host) { return &r.scope, r }

// run calls the job in a scope of its own, and ends that as a request's is ended.
func (j *Job) run(ctx context.Context, event any, outbox *Outbox) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &Run{ctx: ctx, event: event, outbox: outbox}
	outcome := isolate(func() error {
		_, err := j.Plan.Call(r, nil)
		return err
	})
	err := errors.Join(outcome, isolate(func() error { return r.scope.Finish(outcome) }))
	outbox.Close(err == nil)
	return err
}

// isolate runs fn on a goroutine of its own, so that neither a panic nor runtime.Goexit reaches the caller.
func isolate(fn func() error) error {
	done, err := make(chan struct{}), errors.New("its goroutine exited")
	go func() {
		defer close(done)
		err = diag.Catch(fn)
	}()
	if <-done; err != nil {
		return diag.Inspectable(err)
	}
	return nil
}
