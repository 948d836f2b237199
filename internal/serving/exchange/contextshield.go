package exchange

// A transaction is bound to the context that it was begun with, so that context must last until the commit is
// over. Three things could end it too soon, and each has a [shield.Context] against it:
//
//   - The client leaves or a deadline passes during the commit. In an engine with finish functions, every
//     context that the engine gives the request is shielded: see setEngineContext.
//   - Middleware cancels its own context as it returns, which is before the commit. So a constructor gets
//     a context that ignores that cancel: see serviceContext.
//   - The same happens to a service that took no context, and began its transaction on the handler's. Only
//     then is the cancel held back from the handler's context, for a second at most: see shieldHandler.

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/flight/flight/internal/serving/shield"
)

// contexts is what an exchange knows of its request's context.
type contexts struct {
	engineContext context.Context // The last one that only the engine has made, or nil if that is the current one.
	shielded      <-chan struct{} // The Done of the last one that shieldHandler has made.
	timeout       context.Context // That of the route's Timeout, or nil.
}

// These are the engine's own reasons to end a handler's context.
var (
	errStopping  = fmt.Errorf("the engine is stopping: %w", context.Canceled)
	errHeadKnown = fmt.Errorf("the answer to HEAD is known: %w", context.Canceled)
)

// SetContext replaces the request's context.
func (x *Exchange) SetContext(ctx context.Context) {
	if c := x.currentConstruction(); c != nil { // A constructor is calling, and must see the new context from now on.
		c.end(x)
	}
	x.noteUserContext()
	x.setRequest(x.request.WithContext(ctx))
}

// noteUserContext comes before the user's code replaces the context.
func (x *Exchange) noteUserContext() {
	x.needsChecks = true
	if x.engineContext == nil {
		x.engineContext = x.request.Context()
	}
}

// userCanCancel reports whether the user's code can cancel the request's context.
func (x *Exchange) userCanCancel() bool {
	if x.engineContext == nil {
		return false
	}
	done := x.request.Context().Done()
	return done != nil && done != x.engineContext.Done()
}

// shield returns a context that follows source until the commit begins. If source ends, fallback may
// return another to follow. It returns source itself if nothing can end that, or if no commit lies ahead.
func (l *lifecycle) shield(source context.Context, fallback func() context.Context) context.Context {
	if source.Done() == nil {
		return source
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.phase.Load() != running {
		return source
	}
	l.shields = append(l.shields, shield.New(source, fallback))
	return l.shields[len(l.shields)-1]
}

// setEngineContext is SetContext for the engine's own deadline or cancel.
func (x *Exchange) setEngineContext(ctx context.Context) {
	if x.program.hasFinishers {
		ctx = x.lifecycle().shield(ctx, nil)
	}
	if !x.userCanCancel() {
		x.engineContext = nil
	} else if x.shielded == x.request.Context().Done() {
		x.shielded = ctx.Done()
	}
	x.setRequest(x.request.WithContext(ctx))
}

// shieldingRequest is the first step in an engine with finish functions.
// It treats middleware between an outer engine and this one as this engine's own.
func shieldingRequest(next Handler) Handler {
	return func(x *Exchange) error {
		received, client := x.received.Context(), x.lifecycle().clientContext()
		if received.Done() != client.Done() {
			x.needsChecks, x.engineContext = true, client
			return x.Next(next)
		}
		if ctx := x.request.Context(); ctx.Done() != nil {
			x.setEngineContext(ctx)
		}
		return next(x)
	}
}

// serviceContext returns the request's context as only the client, a deadline or the engine can end it.
func (x *Exchange) serviceContext() context.Context {
	l, source := x.lifecycle(), x.request.Context()
	client := l.clientContext()
	return l.shield(source, func() context.Context {
		if !isCancelledByUser(source) {
			return nil
		}
		deadline, ok := source.Deadline()
		if !ok {
			return client
		}
		ctx, cancel := context.WithDeadline(client, deadline)
		l.atEnd(cancel)
		return ctx
	})
}

// shieldHandler comes before middleware calls next. It returns nil, or a flag to set when next has returned.
// A cancel before that is meant for the handler, and reaches it at once.
func (x *Exchange) shieldHandler() (hasReturned *atomic.Bool) {
	source := x.request.Context()
	if !x.userCanCancel() || source.Done() == x.shielded {
		return nil
	}
	l := x.lifecycle()
	l.retain() // Middleware with a context of its own may also leave next running on another goroutine.
	hasReturned = new(atomic.Bool)
	ctx := l.shield(source, func() context.Context {
		if hasReturned.Load() && isCancelledByUser(source) && l.hasWork(hasFinisherWithoutContext) {
			return l.startGrace()
		}
		return nil
	})
	x.setRequest(x.request.WithContext(ctx))
	x.shielded = ctx.Done()
	return hasReturned
}

// isCancelledByUser reports whether a context has ended, and neither for its deadline nor for one of the engine's reasons.
func isCancelledByUser(ctx context.Context) bool {
	cause := context.Cause(ctx)
	return errors.Is(ctx.Err(), context.Canceled) && !errors.Is(cause, errStopping) && !errors.Is(cause, errHeadKnown)
}

// hasExpired asks the clock, since a socket's deadline that was taken from ctx can fire before the context's own timer.
func hasExpired(ctx context.Context) bool {
	deadline, _ := ctx.Deadline()
	return !errors.Is(ctx.Err(), context.Canceled) && time.Until(deadline) <= 0
}

// cancelWith makes the request's context end with one of the engine's.
func (x *Exchange) cancelWith(engine context.Context) {
	x.setEngineContext(x.lifecycle().linkCancel(x.request.Context(), engine, func() error { return errStopping }))
}

// tie returns a child of parent that also ends with other, for the given cause.
func (l *lifecycle) linkCancel(parent, other context.Context, cause func() error) context.Context {
	ctx, cancel := context.WithCancelCause(parent)
	stop := context.AfterFunc(other, func() { cancel(cause()) })
	l.atEnd(func() {
		stop()
		cancel(nil)
	})
	return ctx
}
