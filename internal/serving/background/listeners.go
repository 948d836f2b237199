package background

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"
)

const (
	// roomPatience is how long a request waits for room. It bounds the requests that pile up behind listeners that hang.
	roomPatience = 10 * time.Second
	// warningPause is the least time between two warnings of a full queue.
	warningPause = time.Minute
)

// listenersOf warns once for each type that has none. The usual cause is a pointer where the listener takes a value.
func (r *Runner) listenersOf(event any) []*Job {
	t := reflect.TypeOf(event)
	if known, ok := r.listenersByType.Load(t); ok {
		return known.([]*Job)
	}
	var listeners []*Job
	for _, job := range r.jobs {
		if t != nil && job.Event != nil && (t == job.Event || job.Event.Kind() == reflect.Interface && t.Implements(job.Event)) {
			listeners = append(listeners, job)
		}
	}
	if _, isKnown := r.listenersByType.LoadOrStore(t, listeners); !isKnown && listeners == nil {
		r.logger.Warn().Str("event", fmt.Sprintf("%T", event)).Msg("no listener takes an event of this type")
	}
	return listeners
}

func (r *Runner) enqueue(tasks []task, from *Outbox) (isOverfull bool) {
	isOverfull, lost := r.queue.add(tasks, from.ofListener)
	if lost > 0 {
		r.logger.Error().Fields(from.fields.Pairs()).Int("calls", lost).Msg("events came after the stop, and their listeners did not run")
	}
	r.backlog()
	return isOverfull
}

func (r *Runner) listen(t task) {
	outbox := &Outbox{runner: r, fields: t.fields, ofListener: true}
	if err := t.listener.run(t.fields.In(r.listeners.ctx), t.event, outbox); err != nil {
		r.logFailure(t.listener, err).Fields(t.fields.Pairs()).Type("event", t.event).Msg("a listener failed")
	}
}

// backlog looks at the queue, and logs a warning from time to time while that is full.
func (r *Runner) backlog() backlog {
	b := r.queue.backlog()
	if b.room == nil {
		return b
	}
	now, last := time.Now(), r.lastWarning.Load()
	if (last == nil || now.Sub(*last) >= warningPause) && r.lastWarning.CompareAndSwap(last, &now) {
		r.logger.Warn().Int("waiting", b.waiting).Int("limit", r.queue.capacity).
			Msg("the queue of events is full: listeners are too slow or hang, so requests with events wait or get 503")
	}
	return b
}

// ReportIfFull reports whether the queue is full, here or in a mounted engine.
func (r *Runner) ReportIfFull() bool {
	return slices.ContainsFunc(r.withInner(), func(each *Runner) bool { return each.backlog().room != nil })
}

func (r *Runner) isStuck() bool {
	b := r.backlog()
	return b.room != nil && time.Since(b.fullSince) >= roomPatience
}

// AwaitRoom returns nil when the queue is not full. It gives up when ctx ends, or after roomPatience.
func (r *Runner) AwaitRoom(ctx context.Context) error {
	b := r.backlog()
	if b.room == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, roomPatience)
	defer cancel()
	if !await(ctx, b.room) {
		return ctx.Err()
	}
	return nil
}

func (r *Runner) awaitRoomUntil(ctx context.Context) {
	if b := r.backlog(); b.room != nil {
		await(ctx, b.room)
	}
}
