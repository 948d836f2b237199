package exchange

// A transaction is bound to the context that it was begun with, so that context must last until the commit is
// over. Three things could end it too soon, and a [shield.Context] protects against each:
//
//   - The client disconnects or a deadline passes during the commit. So in an engine with finish functions, every
//     context that the engine sets on the request is shielded: see setEngineContext.
//   - Middleware cancels its own context as it returns (defer cancel()), which is before the commit. So a
//     constructor gets a context that ignores that cancel: see serviceContext.
//   - The same cancel hits a service that took no context, and began its transaction on the handler's. Only
//     then is the cancel delayed for the handler's context, by a second at most: see shieldHandler.
//
// Contexts are compared by their Done channels, so one that only adds a value counts as the same.

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/flight/flight/internal/serving/shield"
)

// contexts records who has made the request's context, and so who can cancel it.
type contexts struct {
	// engineContext is the request's context from before user code replaced it, or nil if that has not happened.
	engineContext context.Context
	shielded      <-chan struct{} // The Done channel of the last context that shieldHandler has made.
	timeout       context.Context // The context of the route's Timeout, or nil.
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

// noteUserContext must be called before a context from user code replaces the request's.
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

// setEngineContext is SetContext for a context with the engine's own deadline or cancel. The context is shielded
// if the program has finish functions.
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

// shieldingRequest shields the request's context before any user code runs, in an engine with finish functions. If
// middleware between an outer engine and this one has replaced the context, that is treated as if this engine's
// own middleware had done so.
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

// serviceContext returns the context for a constructor. It has the values of the request's context, and ends when
// the client disconnects, a deadline passes or the engine cancels it, but not when middleware does.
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

// shieldHandler shields the request's context before middleware calls next, if user code can cancel it. It returns
// nil, or a flag that the caller must set when next has returned. A cancel before that is meant for the handler,
// and reaches it at once. A later one is delayed if a transaction may be using the context.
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

// hasExpired reports whether the deadline of ctx, which must have one, has passed and ctx was not cancelled first.
// It reads the clock, since a socket's deadline that was taken from ctx can fire before the context's own timer.
func hasExpired(ctx context.Context) bool {
	deadline, _ := ctx.Deadline()
	return !errors.Is(ctx.Err(), context.Canceled) && time.Until(deadline) <= 0
}

// cancelWith makes the request's context end when the engine's context does, as at shutdown.
func (x *Exchange) cancelWith(engine context.Context) {
	x.setEngineContext(x.lifecycle().linkCancel(x.request.Context(), engine, func() error { return errStopping }))
}

// linkCancel returns a child of parent that is also cancelled, with the given cause, when other ends.
func (l *lifecycle) linkCancel(parent, other context.Context, cause func() error) context.Context {
	ctx, cancel := context.WithCancelCause(parent)
	stop := context.AfterFunc(other, func() { cancel(cause()) })
	l.atEnd(func() {
		stop()
		cancel(nil)
	})
	return ctx
}
