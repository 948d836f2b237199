// Package background runs what an engine does outside requests: listeners, workers and periodic functions.
//
// A request or a run gathers its events in an [Outbox]. If it succeeds, they become tasks in the queue,
// one for each listener. A [Runner] starts all of it, and stops it in an order that loses nothing.
package background

import (
	"context"
	"reflect"
	"time"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
)

// Job is a planned function: a listener if it has an Event, periodic if it has an Interval, and else a worker.
type Job struct {
	Name     string
	Source   diag.Source
	Event    reflect.Type
	Interval time.Duration
	// InOrder says that a listener gets all events one at a time, through its own lane.
	InOrder bool
	lane    lane
	// Needs are its injected arguments.
	Needs []reflect.Type
	Plan  *inject.Plan[*Run]
}

// run calls the job in a scope of its own.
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
	if <-done; err != nil {
		return diag.Inspectable(err)
	}
	return nil
}
