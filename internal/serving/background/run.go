package background

import (
	"context"
	"errors"
	"reflect"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/shield"
)

var errExited = errors.New("its goroutine exited")

// Run is one call of a function outside any request: a job, a command or a bootstrap function. Like a request, it
// has its own scope of services, whose finish functions commit or roll back when it ends.
type Run struct {
	// Input is a listener's event, or a command's arguments.
	Input any

	ctx      context.Context
	outbox   *Outbox
	scope    container.Scope
	shielded *shield.Context // Constructors get this context, which cannot be cancelled during the commit.
}

// NewRun returns a run that has not started.
func NewRun(ctx context.Context, input any, outbox *Outbox) *Run {
	return &Run{Input: input, ctx: ctx, outbox: outbox, shielded: shield.New(ctx, nil)}
}

// Do calls fn, and then the finish functions. They get a nil outcome, and so commit, if fn returns nil or an error
// that is marked as NoRollback. They roll back after any other error, a panic or runtime.Goexit.
//
// Do reports whether the run has committed. It returns the errors of fn and of the finish functions, with a panic
// as an error. The caller must close the outbox.
func (r *Run) Do(fn func(*Run) error) (hasCommitted bool, err error) {
	outcome := errExited // This stays if fn calls runtime.Goexit.
	defer r.shielded.Cancel()
	defer func() {
		if outcome == nil {
			r.shielded.Freeze()
		}
		failure := r.scope.Finish(outcome)
		hasCommitted = outcome == nil && failure == nil
		if failure != nil {
			err = errors.Join(err, failure)
		}
	}()
	err = diag.Catch(func() error { return fn(r) })
	if err != nil {
		err = diag.Inspectable(err)
	}
	outcome = err
	if diag.Commits(err) {
		outcome = nil
	}
	return false, err // The deferred function sets hasCommitted.
}

// Event is the source of a listener's first argument.
func (r *Run) Event() (reflect.Value, error) { return reflect.ValueOf(r.Input), nil }

// Part returns the context or the outbox, as an argument of type t for the function itself. Constructors get
// theirs from host.Supply.
func (r *Run) Part(t reflect.Type) reflect.Value {
	if t == reflect.TypeFor[context.Context]() {
		return reflect.ValueOf(r.ctx)
	}
	return r.outbox.As(t)
}

// Logger returns the instance of a singleton logger. For a listener, it adds the log fields of the request that
// caused the event.
func (r *Run) Logger(service *container.Service) (reflect.Value, error) {
	logger, err := service.Get(nil, nil)
	if err != nil || r.outbox.fields == nil {
		return logger, err
	}
	return reflect.ValueOf(r.outbox.fields.On(logger.Interface())), nil
}

// Scope returns what the container needs to build the run's services.
func (r *Run) Scope() (*container.Scope, container.Host) { return &r.scope, (*host)(r) }

// host is a Run as the container sees it.
type host Run

func (h *host) Context() context.Context { return h.shielded }

// Supply returns the context or the outbox. Every other scope type has been rejected at start-up.
func (h *host) Supply(t reflect.Type) reflect.Value {
	if t == reflect.TypeFor[context.Context]() {
		return reflect.ValueOf(h.shielded)
	}
	return h.outbox.As(t)
}
