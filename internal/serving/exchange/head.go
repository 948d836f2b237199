package exchange

import (
	"context"
	"errors"
)

// openHead ends the context of a HEAD request as soon as the headers are known, so that a stream is not drained.
// A handler whose work is to be committed first gets the grace period to do all of it.
func (x *Exchange) openHead() {
	l, response := x.lifecycle(), x.response
	ctx, cancel := context.WithCancelCause(x.request.Context())
	l.atEnd(func() { cancel(nil) })
	x.head = ctx
	x.setRequest(x.request.WithContext(ctx))
	response.DropBody(func() {
		if !l.HasFinishers() {
			cancel(errHeadKnown)
			return
		}
		response.DropUntil(ctx)
		context.AfterFunc(l.startGrace(), func() { cancel(errHeadKnown) })
	})
}

// hasHeadEnded reports whether the request is HEAD, and its context has been ended for that.
func (x *Exchange) hasHeadEnded() bool {
	return x.head != nil && errors.Is(context.Cause(x.head), errHeadKnown)
}

// isEndOfHead reports whether an error only says that HEAD has all that it asks for.
func (x *Exchange) isEndOfHead(err error) bool {
	return x.hasHeadEnded() && errors.Is(err, context.Canceled)
}
