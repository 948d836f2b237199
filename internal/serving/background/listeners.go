package background

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"
)

const (
	// fullQueueTimeout is how long a request waits while the queue is full. It limits how many requests can pile
	// up behind listeners that hang.
	fullQueueTimeout = 10 * time.Second
	// warningInterval is the least time between two warnings that the queue is full.
	warningInterval = time.Minute
)

// listenersOf returns the listeners for an event's type. It logs a warning once for each type that has none. The
// usual cause is emitting a pointer where the listener takes a value.
func (r *Runner) listenersOf(event any) []*Job {
	t := reflect.TypeOf(event)
	if known, ok := r.listenersByType.Load(t); ok {
		return known.([]*Job)
	}
	var listeners []*Job
	for _, job := range r.jobs {
		if t == nil || job.Event == nil {
			continue
		}
		if t == job.Event || job.Event.Kind() == reflect.Interface && t.Implements(job.Event) {
			listeners = append(listeners, job)
		}
	}
	if _, isKnown := r.listenersByType.LoadOrStore(t, listeners); !isKnown && listeners == nil {
		r.logger.Warn().Str("event", fmt.Sprintf("%T", event)).Msg("no listener takes an event of this type")
	}
	return listeners
}

// enqueue adds tasks to the queue, and reports whether it is now over capacity.
func (r *Runner) enqueue(tasks []task, from *Outbox) (isOverCapacity bool) {
	isOverCapacity, lost := r.queue.add(tasks, from.ofListener)
	if lost > 0 {
		r.logger.Error().Fields(from.fields.Pairs()).Int("calls", lost).Msg("events came after shutdown, and their listeners did not run")
	}
	r.backlog() // This logs a warning if the queue is full.
	return isOverCapacity
}

// runTask calls a listener with its event, and logs any failure.
func (r *Runner) runTask(t task) {
	outbox := &Outbox{runner: r, fields: t.fields, ofListener: true}
	if err := t.listener.run(t.fields.In(r.listeners.ctx), t.event, outbox); err != nil {
		r.logFailure(t.listener, err).Fields(t.fields.Pairs()).Type("event", t.event).Msg("a listener failed")
	}
}

// backlog returns the state of the queue. While the queue is full, it also logs a warning, at most once in each
// warningInterval.
func (r *Runner) backlog() backlog {
	b := r.queue.backlog()
	if b.notFull == nil {
		return b
	}
	now, last := time.Now(), r.lastWarning.Load()
	isDue := last == nil || now.Sub(*last) >= warningInterval
	if isDue && r.lastWarning.CompareAndSwap(last, &now) {
		r.logger.Warn().Int("waiting", b.waiting).Int("limit", r.queue.capacity).
			Msg("the queue of events is full: listeners are too slow or hang, so requests with events wait or get 503")
	}
	return b
}

// ReportIfFull reports whether the queue is full, here or in a mounted engine. If so, it may also log a warning.
func (r *Runner) ReportIfFull() bool {
	return slices.ContainsFunc(r.withInner(), func(each *Runner) bool { return each.backlog().notFull != nil })
}

// isStuck reports whether the queue has been full for at least fullQueueTimeout.
func (r *Runner) isStuck() bool {
	b := r.backlog()
	return b.notFull != nil && time.Since(b.fullSince) >= fullQueueTimeout
}

// AwaitCapacity waits until the queue is not full. It returns a context error if ctx ends or fullQueueTimeout passes
// first.
func (r *Runner) AwaitCapacity(ctx context.Context) error {
	b := r.backlog()
	if b.notFull == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, fullQueueTimeout)
	defer cancel()
	if !await(ctx, b.notFull) {
		return ctx.Err()
	}
	return nil
}

// waitWhileFull waits until the queue is not full, or ctx ends. It has no timeout of its own.
func (r *Runner) waitWhileFull(ctx context.Context) {
	if b := r.backlog(); b.notFull != nil {
		await(ctx, b.notFull)
	}
}
