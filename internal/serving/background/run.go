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

// Run is one call of a function outside any request. It has a scope of its own, which ends as that of a request does.
type Run struct {
	// Input is a listener's event, or a command's arguments.
	Input any

	ctx      context.Context
	outbox   *Outbox
	scope    container.Scope
	shielded *shield.Context // Constructors get this one, which nothing ends during the commit.
}

// NewRun returns a run that has not started.
func NewRun(ctx context.Context, input any, outbox *Outbox) *Run {
	return &Run{Input: input, ctx: ctx, outbox: outbox, shielded: shield.New(ctx, nil)}
}

// Do calls fn, and then the finish functions. It returns a panic as an error. The caller closes the outbox.
func (r *Run) Do(fn func(*Run) error) (hasCommitted bool, err error) {
	outcome := errExited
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
	if err = diag.Catch(func() error { return fn(r) }); err != nil {
		err = diag.Inspectable(err)
	}
	outcome = err
	if diag.Commits(err) {
		outcome = nil
	}
	return false, err
}

// Event is the source of a listener's first argument.
func (r *Run) Event() (reflect.Value, error) { return reflect.ValueOf(r.Input), nil }

// Part returns the context or the events, for the function itself.
func (r *Run) Part(t reflect.Type) reflect.Value {
	if t == reflect.TypeFor[context.Context]() {
		return reflect.ValueOf(r.ctx)
	}
	return r.outbox.As(t)
}

// Logger returns a singleton logger, with the fields of the request from which a listener's event stems.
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

// Supply returns the context or the events, since compiling has refused every other part of a request.
func (h *host) Supply(t reflect.Type) reflect.Value {
	if t == reflect.TypeFor[context.Context]() {
		return reflect.ValueOf(h.shielded)
	}
	return h.outbox.As(t)
}
