package exchange

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Middleware cancels the context that it has made as it returns, which is before the commit, and
// database/sql rolls a transaction back when its context ends. So the work of finish functions is shielded twice:
// a constructor gets a context that only the client, a deadline or the stop can end (serviceContext), and
// a handler's context is not cancelled once it has returned (relayCancellation).

// contexts is what an exchange knows of its request's context.
type contexts struct {
	trusted context.Context // the last one that only the engine has made, or nil if that is the current one
	relayed <-chan struct{} // the Done of one that needs no relay
	timeout context.Context // of the route
}

// The engine's own reasons to end a handler's context.
var (
	errStopping  = fmt.Errorf("the engine is stopping: %w", context.Canceled)
	errHeadKnown = fmt.Errorf("the answer to HEAD is known: %w", context.Canceled)
)

// grace is how long a cancel waits for the commit where some code may wait for the cancel: a HEAD handler on its
// service's context, or middleware on a goroutine of its handler. All other code commits well within it.
const grace = time.Second

// SetContext replaces the request's context.
func (x *Exchange) SetContext(ctx context.Context) {
	if c := x.building(); c != nil { // a constructor is calling, and the next one must see its values
		x.takeCopyBack()
		x.shared.construction.CompareAndSwap(c, nil)
	}
	x.distrustContext()
	x.adopt(x.request.WithContext(ctx))
}

// distrustContext comes before the user's code replaces the context.
func (x *Exchange) distrustContext() {
	x.end.use()
	if x.watchful = true; x.trusted == nil {
		x.trusted = x.request.Context()
	}
}

// mayEndEarly reports whether the user's code can cancel the request's context.
func (x *Exchange) mayEndEarly() bool {
	if x.trusted == nil {
		return false
	}
	done := x.request.Context().Done()
	return done != nil && done != x.trusted.Done()
}

// narrowContext is SetContext for the engine's own deadline or stop.
func (x *Exchange) narrowContext(ctx context.Context) {
	if !x.mayEndEarly() {
		x.trusted = nil
	} else if x.relayed == x.request.Context().Done() {
		x.relayed = ctx.Done()
	}
	x.adopt(x.request.WithContext(ctx))
}

// serviceContext gives the request's context as only the client, a deadline or the stop can end it.
func (x *Exchange) serviceContext() context.Context {
	client, inner := x.end.clientContext(), x.request.Context()
	return x.end.shield(inner, func(shielded context.Context, cancel func()) {
		switch cause := context.Cause(inner); {
		case client.Err() != nil || errors.Is(cause, errStopping):
			cancel()
		case errors.Is(cause, errHeadKnown):
			time.AfterFunc(grace, cancel)
		default:
			stop := context.AfterFunc(client, cancel)
			context.AfterFunc(shielded, func() { stop() })
		}
	})
}

// shield gives a context with the values and the deadline of inner, which lasts until the request is
// released. If inner is cancelled, onCancel decides whether and when it follows.
func (e *ending) shield(inner context.Context, onCancel func(shielded context.Context, cancel func())) context.Context {
	ctx, release := context.WithoutCancel(inner), func() {}
	if deadline, ok := inner.Deadline(); ok {
		ctx, release = context.WithDeadline(ctx, deadline)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	forward := func() {
		if !errors.Is(inner.Err(), context.DeadlineExceeded) {
			onCancel(ctx, func() { cancel(context.Cause(inner)) })
		}
	}
	stop := func() bool { return false }
	if inner.Err() != nil {
		forward() // at once, so that no work begins under it
	} else {
		stop = context.AfterFunc(inner, forward)
	}
	e.atEnd(func() {
		stop()
		cancel(nil)
		release()
	})
	return ctx
}

// endWith makes the request's context end with one of the engine's.
func (x *Exchange) endWith(engine context.Context) {
	x.narrowContext(x.end.tie(x.request.Context(), engine, func() error { return errStopping }))
}

// tie gives a child of parent that also ends with other, for that cause.
func (e *ending) tie(parent, other context.Context, cause func() error) context.Context {
	ctx, cancel := context.WithCancelCause(parent)
	stop := context.AfterFunc(other, func() { cancel(cause()) })
	e.atEnd(func() {
		stop()
		cancel(nil)
	})
	return ctx
}
