// Package background runs what an engine does outside requests: event listeners, workers and periodic functions.
//
// Each of those is a [Job], and each call of one is a [Run], which has its own scope of services, as a request
// does. When the function returns, the scope's finish functions commit or roll back.
//
// A request or a run collects the events that it emits in an [Outbox]. If it commits, each event becomes one task
// for each of its listeners, and the tasks join the queue (see queue.go). Otherwise the events are dropped.
//
// A [Runner] owns the jobs and the queue of one engine. At shutdown it stops the periodic functions first, then
// waits for the listeners, and stops the workers last, since each may pass work on to those after it.
package background

import (
	"context"
	"reflect"
	"time"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
)

// Job is a function to run in the background. It is a listener if it has an Event, a periodic function if it has
// an Interval, and otherwise a worker.
type Job struct {
	Name     string
	Source   diag.Source
	Event    reflect.Type
	Interval time.Duration
	// InOrder says that a listener gets all events one at a time, through its own lane.
	InOrder bool
	lane    lane
	// Needs holds the types of its injected arguments.
	Needs []reflect.Type
	Plan  *inject.Plan[*Run]
}

// run calls the job in a scope of its own, and queues the events that it has emitted if it commits.
func (j *Job) run(ctx context.Context, event any, outbox *Outbox) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	hasCommitted := false
	err := isolate(func() (err error) {
		hasCommitted, err = NewRun(ctx, event, outbox).Do(func(r *Run) error {
			_, err := j.Plan.Call(r, nil)
			return err
		})
		return err
	})
	outbox.CloseAndWait(ctx, hasCommitted)
	return err
}

// isolate runs fn on a goroutine of its own, so that neither a panic nor runtime.Goexit reaches the caller.
func isolate(fn func() error) error {
	done, err := make(chan struct{}), errExited
	go func() {
		defer close(done)
		err = diag.Catch(fn)
	}()
	<-done
	if err != nil {
		return diag.Inspectable(err)
	}
	return nil
}
