package background

import (
	"context"
	"reflect"
	"sync"

	"github.com/flight/flight/internal/common/logging"
)

// Outbox keeps the events of a request or a run until its outcome is known. It is the underlying
// type of engine.Events, so no field may be exported.
type Outbox struct {
	runner     *Runner
	fields     *logging.Fields // Those of the request from which its events stem, or nil.
	ofListener bool            // A listener must not wait for the queue that it is to empty.

	mu                  sync.Mutex // It is held while events are queued, which keeps them in order.
	events              []any
	lanes               map[*Job]*lane
	isClosed, succeeded bool
}

// NewOutbox returns an empty outbox. The fields may be nil.
func (r *Runner) NewOutbox(fields *logging.Fields) *Outbox {
	return &Outbox{runner: r, fields: fields}
}

// As returns the outbox as an *engine.Events.
func (o *Outbox) As(t reflect.Type) reflect.Value { return reflect.ValueOf(o).Convert(t) }

// Emit keeps an event. After Close, it is queued or dropped at once, as the others were.
func (o *Outbox) Emit(event any) {
	o.mu.Lock()
	o.events = append(o.events, event)
	isOverfull := o.isClosed && o.flush()
	o.mu.Unlock()
	if isOverfull {
		o.runner.awaitRoomUntil(context.Background())
	}
}

// Close queues the events, or drops them. It reports whether they have gone past the queue's capacity.
func (o *Outbox) Close(succeeded bool) (isOverfull bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.isClosed, o.succeeded = true, succeeded
	return o.flush()
}

// CloseAndWait is Close for a sender that can afford to wait for room until ctx ends.
func (o *Outbox) CloseAndWait(ctx context.Context, succeeded bool) {
	if o.Close(succeeded) && !o.ofListener {
		o.runner.awaitRoomUntil(ctx)
	}
}

// IsStuck reports whether the outbox has events, and the queue has been full for too long to take more.
func (o *Outbox) IsStuck() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.events) > 0 && o.runner.isStuck()
}

func (o *Outbox) flush() (isOverfull bool) {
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
