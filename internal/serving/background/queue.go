package background

// The queue runs tasks on at most maxActive goroutines. It starts them as needed, and has none while it is idle.
//
// Tasks that must run one at a time and in order share a lane, which is a FIFO list. There is one lane for each
// pair of outbox and listener, except that an InOrder listener has a single lane for all its tasks.
//
// The queue itself holds not tasks but turns, one for each waiting task. A turn is a pointer to a lane, and means
// "run that lane's next task". Turns can therefore be reordered without changing the order within any lane. A
// goroutine that draws a turn for a busy lane does not block. It adds the turn to the lane's count, and the
// goroutine that is working in that lane takes it next.
//
// For example, with lanes A = [a1 a2] and B = [b1], the turns are A, A, B. One goroutine starts a1. A second finds
// A busy, leaves that turn with A, and runs b1. When a1 returns, the first goroutine runs a2.
//
// Until the queue is closed, adding never blocks and never drops a task, because the work that emitted the events
// has already committed. The capacity only tells senders when to slow down: see isFull.

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/flight/flight/internal/common/logging"
)

// task is one event for one listener.
type task struct {
	listener *Job
	event    any
	fields   *logging.Fields // the log fields of the request that caused the event, or nil
	lane     *lane
}

// lane is a list of tasks that run one at a time, in order. The queue's mutex guards it.
type lane struct {
	tasks    []task
	isShared bool // whether it is an InOrder listener's lane, which all outboxes share
	isBusy   bool // whether one of its tasks is running
	turns    int  // the number of turns that were drawn while it was busy
}

// queue schedules the calls of listeners.
type queue struct {
	run                 func(task)
	capacity, maxActive int

	// mu guards the fields below, and all lanes. The methods add, next, backlog, wait and close lock it.
	// The others must be called with it held.
	mu        sync.Mutex
	turns     []*lane       // the ordinary turns, first in, first out
	urgent    []*lane       // a stack of turns that go before the ordinary ones
	waiting   int           // the number of tasks in all lanes
	shared    int           // the number of tasks in shared lanes
	active    int           // the number of goroutines
	lastEnd   time.Time     // the last time that a task ended while the queue was at capacity
	idle      chan struct{} // It is closed when active falls to zero.
	notFull   chan struct{} // It is nil unless the queue is full, and is closed when it stops being full.
	fullSince time.Time
	isClosed  bool
}

// add queues tasks. It reports whether they have put the queue over capacity. If the queue is closed, it drops
// them and returns their number as lost.
//
// Tasks that a listener has emitted go to the front if the queue is over capacity. A chain of events, in which
// each listener emits the next, thus ends before another begins. That limits the excess to the chains that are in
// progress.
func (q *queue) add(tasks []task, areFromListener bool) (isOverCapacity bool, lost int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.isClosed {
		return false, len(tasks)
	}
	urgentBefore := len(q.urgent)
	for _, t := range tasks {
		t.lane.tasks = append(t.lane.tasks, t)
		q.count(t.lane, +1)
		switch {
		case q.active < q.maxActive:
			q.startGoroutine(t.lane)
		case areFromListener && q.waiting > q.capacity:
			q.urgent = append(q.urgent, t.lane)
		default:
			q.turns = append(q.turns, t.lane)
		}
	}
	slices.Reverse(q.urgent[urgentBefore:]) // The stack must yield the new turns in their original order.
	return len(tasks) > 0 && q.waiting > q.capacity, 0
}

// count adjusts the totals for a task that joins or leaves a lane.
func (q *queue) count(l *lane, change int) {
	q.waiting += change
	if l.isShared {
		q.shared += change
	}
}

// isFull reports whether senders should wait. Being at capacity is not enough: one request may have emitted a long
// batch that is making progress in its own lane, which delays no other sender. There cannot be many such batches,
// since each occupies a goroutine. So the queue is full only if, in addition, all goroutines are busy, the shared
// lanes alone are at capacity, or no task has ended for a second.
func (q *queue) isFull() bool {
	return !q.isClosed && q.waiting >= q.capacity &&
		(q.active == q.maxActive || q.shared >= q.capacity || time.Since(q.lastEnd) > time.Second)
}

// updateFull creates or closes q.notFull if the result of isFull has changed.
func (q *queue) updateFull() {
	switch isFull := q.isFull(); {
	case isFull && q.notFull == nil:
		q.notFull = make(chan struct{})
		q.fullSince = time.Now()
	case !isFull && q.notFull != nil:
		close(q.notFull)
		q.notFull = nil
	}
}

// startGoroutine takes a turn for l on a new goroutine, which goes on to run tasks until no turn is left. If l is
// busy, it leaves the turn with l and starts nothing.
func (q *queue) startGoroutine(l *lane) {
	t, ok := q.takeTurn(l)
	if !ok {
		return
	}
	q.active++
	if q.active == 1 {
		q.idle = make(chan struct{})
	}
	go func() {
		for ok {
			q.run(t)
			t, ok = q.next(t.lane)
		}
	}()
}

// takeTurn marks l as busy and returns its next task. If l is already busy, it leaves the turn with l and reports
// false.
func (q *queue) takeTurn(l *lane) (t task, ok bool) {
	if l.isBusy {
		l.turns++
		return t, false
	}
	l.isBusy = true
	t, l.tasks = shift(l.tasks)
	q.count(l, -1)
	return t, true
}

// next returns the next task for a goroutine that has just run one from the lane last. If it reports false, the
// goroutine is no longer counted as active, and must exit.
func (q *queue) next(last *lane) (t task, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	defer q.updateFull()
	if q.waiting >= q.capacity {
		q.lastEnd = time.Now()
	}
	last.isBusy = false
	if last.turns > 0 && !q.isClosed {
		last.turns--
		return q.takeTurn(last)
	}
	for !ok && len(q.urgent)+len(q.turns) > 0 {
		t, ok = q.takeTurn(q.nextTurn())
	}
	if !ok {
		q.retire()
	}
	return t, ok
}

// nextTurn removes and returns the next turn. There must be one.
func (q *queue) nextTurn() (l *lane) {
	if last := len(q.urgent) - 1; last >= 0 {
		l = q.urgent[last]
		q.urgent[last] = nil
		q.urgent = q.urgent[:last]
		return l
	}
	l, q.turns = shift(q.turns)
	return l
}

func (q *queue) retire() {
	q.active--
	if q.active == 0 {
		close(q.idle)
	}
}

// shift removes the first item of a list. It zeroes that element, so that the array does not keep the item alive.
func shift[T any](list []T) (first T, rest []T) {
	var none T
	first, list[0] = list[0], none
	return first, list[1:]
}

// backlog is a snapshot of how full a queue is.
type backlog struct {
	waiting   int
	notFull   <-chan struct{} // See queue.notFull.
	fullSince time.Time
}

func (q *queue) backlog() backlog {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.updateFull()
	return backlog{q.waiting, q.notFull, q.fullSince}
}

// wait waits until the queue is idle, and reports whether that happened before ctx ended.
func (q *queue) wait(ctx context.Context) bool {
	q.mu.Lock()
	idle := q.idle
	q.mu.Unlock()
	return idle == nil || await(ctx, idle)
}

// close makes the queue refuse further tasks. It returns the number of waiting tasks, which will never run, and
// the number that are still running.
func (q *queue) close() (lost, running int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	lost = q.waiting
	q.turns, q.urgent = nil, nil
	q.waiting = 0
	q.isClosed = true
	q.updateFull()
	return lost, q.active
}

// await waits until done is closed or ctx ends, and reports whether done is closed. If both have happened, it
// reports true.
func await(ctx context.Context, done <-chan struct{}) bool {
	select {
	case <-done:
	case <-ctx.Done():
	}
	select {
	case <-done:
		return true
	default:
		return false
	}
}
