package background

import (
	"context"
	"reflect"
	"sync"

	"github.com/flight/flight/internal/common/logging"
)

// Outbox holds the events of a request or a run until its outcome is known. Close then queues them or drops them.
// It is the underlying type of engine.Events, so no field may be exported.
type Outbox struct {
	runner *Runner
	fields *logging.Fields // the log fields of the request that caused the events, or nil
	// ofListener is set for a listener's outbox. Closing that does not wait while the queue is full,
	// because it is the listeners that empty the queue.
	ofListener bool

	// mu guards the fields below. It is held while events are queued, which keeps them in order.
	mu                  sync.Mutex
	events              []any
	lanes               map[*Job]*lane // this outbox's lane for each listener that is not InOrder
	isClosed, succeeded bool
}

// NewOutbox returns an empty outbox. The fields may be nil.
func (r *Runner) NewOutbox(fields *logging.Fields) *Outbox {
	return &Outbox{runner: r, fields: fields}
}

// As returns the outbox converted to t, which is *engine.Events.
func (o *Outbox) As(t reflect.Type) reflect.Value { return reflect.ValueOf(o).Convert(t) }

// Emit adds an event to the outbox. After Close, the event is queued or dropped at once, as the earlier ones were,
// and Emit waits if it has put the queue over capacity.
func (o *Outbox) Emit(event any) {
	o.mu.Lock()
	o.events = append(o.events, event)
	isOverCapacity := o.isClosed && o.flush()
	o.mu.Unlock()
	if isOverCapacity {
		o.runner.waitWhileFull(context.Background())
	}
}

// Close queues the events if succeeded is true, and otherwise drops them. It reports whether they have put the
// queue over capacity.
func (o *Outbox) Close(succeeded bool) (isOverCapacity bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.isClosed, o.succeeded = true, succeeded
	return o.flush()
}

// CloseAndWait is like Close, but if the events put the queue over capacity, it waits until the queue is not full
// or ctx ends. A listener's outbox does not wait.
func (o *Outbox) CloseAndWait(ctx context.Context, succeeded bool) {
	if o.Close(succeeded) && !o.ofListener {
		o.runner.waitWhileFull(ctx)
	}
}

// IsStuck reports whether the outbox has events, and the queue has been full for too long to take more.
func (o *Outbox) IsStuck() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.events) > 0 && o.runner.isStuck()
}

// flush queues or drops the events so far. The caller must hold o.mu.
func (o *Outbox) flush() (isOverCapacity bool) {
	events := o.events
	o.events = nil
	if !o.succeeded || len(events) == 0 {
		return false
	}
	var tasks []task
	for _, event := range events {
		for _, listener := range o.runner.listenersOf(event) {
			tasks = append(tasks, task{listener, event, o.fields, o.laneOf(listener)})
		}
	}
	return o.runner.enqueue(tasks, o)
}

// laneOf returns the lane for this outbox's tasks for a listener. The caller must hold o.mu.
func (o *Outbox) laneOf(listener *Job) *lane {
	if listener.InOrder {
		return &listener.lane
	}
	if o.lanes == nil {
		o.lanes = map[*Job]*lane{}
	}
	if o.lanes[listener] == nil {
		o.lanes[listener] = new(lane)
	}
	return o.lanes[listener]
}
