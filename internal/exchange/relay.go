package exchange

import (
	"context"
	"sync/atomic"
	"time"
)

// relay stands between a context that middleware can cancel and the rest of the request. Once that
// has returned, the cancel waits for any finish functions, unless the middleware seems to wait for the cancel.
type relay struct {
	ctx      context.Context
	end      *ending
	outer    *relay // the one before it in this request, also in an engine outside; or nil
	mayWrite bool   // it stands behind net/http middleware, which writes after its cancel, as slowly as the client reads
	returned atomic.Bool
	overdue  atomic.Bool
}

// relayKey holds the nearest *relay in a context.
type relayKey struct{}

// relayCancellation comes before middleware calls the rest. The caller sets the result, unless that is
// nil, when the rest has returned.
func (x *Exchange) relayCancellation() (returned *atomic.Bool) {
	inner := x.request.Context()
	if !x.mayEndEarly() || inner.Done() == x.relayed {
		return nil
	}
	x.end.escape() // the callback, and its timer, may outlive the request
	r := &relay{end: x.end, outer: x.end.relayIn(inner), mayWrite: inner.Done() == x.received.Context().Done()}
	r.ctx = x.end.shield(inner, r.onCancel)
	x.adopt(x.request.WithContext(context.WithValue(r.ctx, relayKey{}, r)))
	x.relayed = r.ctx.Done()
	return &r.returned
}

// relayIn leaves out the relay of another request, whose handler has made this one with its context.
func (e *ending) relayIn(ctx context.Context) *relay {
	r, _ := ctx.Value(relayKey{}).(*relay)
	for ; r != nil && e != nil; e = e.findOuter() {
		if r.end == e {
			return r
		}
	}
	return nil
}

func (r *relay) onCancel(_ context.Context, cancel func()) {
	if !r.returned.Load() || !r.end.hasFinishers.Load() {
		cancel()
		return
	}
	giveUp := func() {
		r.overdue.Store(true)
		cancel()
	}
	if r.mayWrite {
		r.end.afterLongGrace(giveUp)
	} else {
		r.end.afterGrace(giveUp)
	}
	if outer := r.outer; outer != nil { // the middleware before that one may be waiting
		context.AfterFunc(outer.ctx, func() {
			if outer.overdue.Load() {
				giveUp()
			} else {
				outer.end.afterGrace(giveUp)
			}
		})
	}
}

// longGrace is for a request that is in net/http middleware, which is far more often writing than waiting for a cancel.
const longGrace = time.Minute

// afterGrace cancels, unless the commit begins in time.
func (e *ending) afterGrace(cancel func()) {
	time.AfterFunc(grace, func() {
		if e.lingering.Load() > 0 {
			e.afterLongGrace(cancel)
		} else {
			e.unlessSealed(cancel)
		}
	})
}

func (e *ending) afterLongGrace(cancel func()) {
	timer := time.AfterFunc(longGrace, func() { e.outermost().unlessSealed(cancel) })
	e.atEnd(func() { timer.Stop() })
}
