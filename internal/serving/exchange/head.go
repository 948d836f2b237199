package exchange

import (
	"context"
	"errors"
)

// openHead arranges for the context of a HEAD request to be cancelled as soon as the headers are known, so that an
// endless stream is not run for nothing. A handler with a transaction first gets gracePeriod to finish its work.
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

// isEndOfHead reports whether err only results from the cancel that openHead has arranged.
func (x *Exchange) isEndOfHead(err error) bool {
	return x.hasHeadEnded() && errors.Is(err, context.Canceled)
}
