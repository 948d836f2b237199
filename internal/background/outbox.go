package background

import (
	"reflect"
	"sync"
)

// Outbox keeps the events of a request or a run until its outcome is known. It is the underlying
// type of engine.Events, so no field may be exported.
type Outbox struct {
	runner     *Runner
	requestID  string // of the request from which its events stem, if any
	ofListener bool   // it belongs to a listener, which must not wait for the queue that it is to empty

	mu                  sync.Mutex
	events              []any
	isClosed, succeeded bool
}

// NewOutbox makes the outbox of a request.
func (r *Runner) NewOutbox(requestID string) *Outbox {
	return &Outbox{runner: r, requestID: requestID}
}

// As gives the outbox as an *engine.Events.
func (o *Outbox) As(t reflect.Type) reflect.Value { return reflect.ValueOf(o).Convert(t) }

// Emit keeps an event. After Close, it shares the fate of the others at once.
func (o *Outbox) Emit(event any) {
	o.mu.Lock()
	isDue := o.isClosed && o.succeeded
	if !o.isClosed {
		o.events = append(o.events, event)
	}
	o.mu.Unlock()
	if isDue {
		o.runner.deliver([]any{event}, o.requestID, false)
	}
}

// Close queues the events, or drops them. It waits while the queue is full.
func (o *Outbox) Close(succeeded bool) {
	o.mu.Lock()
	events := o.events
	o.events, o.isClosed, o.succeeded = nil, true, succeeded
	o.mu.Unlock()
	if succeeded {
		o.runner.deliver(events, o.requestID, o.ofListener)
	}
}
