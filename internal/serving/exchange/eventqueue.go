package exchange

// The events of a request wait in its outbox, and are queued after the commit. Committed events are never dropped,
// so a full queue has to slow down the requests that would add to it. They wait before their handler runs, when
// they hold no database connection that a listener may need, and get a 503 if the queue stays full.

import (
	"context"
	"errors"
	"net/http"

	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/serving/background"
)

// AwaitingQueue makes a route that takes *Events wait until the queue has capacity.
func AwaitingQueue(next Handler) Handler {
	return func(x *Exchange) error {
		// A safe method seldom emits events, even if its controller takes *Events. And a request must not wait
		// if the engine's middleware has begun a transaction already.
		if httpheader.IsSafe(x.request.Method) || !x.isIdle() && x.lifecycle().HasFinishers() {
			return next(x)
		}
		switch err := x.program.Background.AwaitCapacity(x.request.Context()); {
		case err == nil:
			return next(x)
		case errors.Is(err, context.Canceled):
			return err
		}
		return x.queueFullError()
	}
}

func (x *Exchange) queueFullError() error {
	x.response.Header().Set("Retry-After", "10")
	return x.fail(http.StatusServiceUnavailable, "the server has too much work waiting")
}

// isQueueStuck reports whether the request has events for a queue that has long been full.
// It stops those that have not waited before their handler, such as a GET, unless their response has begun.
func (x *Exchange) isQueueStuck() bool {
	outbox := x.lifecycle().currentOutbox()
	return outbox != nil && !x.response.Released() && outbox.IsStuck()
}

// outbox returns the request's one outbox. A branch that starts after the commit gets one that is never sent.
func (x *Exchange) outbox() *background.Outbox {
	fields := x.fields()
	if x.isLate {
		return x.program.Background.NewOutbox(fields)
	}
	l := x.lifecycle()
	l.noteWork(hasEvents)
	if _, hasDeadline := x.request.Context().Deadline(); hasDeadline {
		l.noteWork(hasEventsUnderDeadline)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.outbox == nil {
		l.outbox = x.program.Background.NewOutbox(fields)
	}
	return l.outbox
}

func (l *lifecycle) currentOutbox() *background.Outbox {
	if l.work.Load()&hasEvents == 0 {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.outbox
}

// closeOutbox queues the request's events after a success, and drops them otherwise. If they overfill the queue,
// the response waits for a while, which slows its client down. A request with a deadline does not wait.
func (l *lifecycle) closeOutbox(succeeded bool) {
	outbox := l.currentOutbox()
	if outbox == nil {
		return
	}
	if isOverfull := outbox.Close(succeeded); isOverfull && l.work.Load()&hasEventsUnderDeadline == 0 {
		_ = l.root.program.Background.AwaitCapacity(l.root.received.Context()) // The work has committed either way.
	}
}
