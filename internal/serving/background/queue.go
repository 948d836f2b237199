package background

// The queue runs tasks on a bounded number of goroutines, of which there are none while it is idle.
//
// Tasks that must run one at a time and in order share a lane: those of one request for one listener, or all of
// an InOrder listener's. The queue itself holds only turns. A turn names a lane, and stands for running that
// lane's next task. So turns may overtake each other without changing any lane's order. A turn that finds
// its lane busy is left with it, and the goroutine there takes it next.
//
// Adding never waits and never drops. The capacity only tells senders when to hold back: see isFull.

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
	fields   *logging.Fields // Those of the request from which the event stems, or nil.
	lane     *lane
}

// lane is guarded by its queue's mutex.
type lane struct {
	tasks    []task
	isShared bool // It is an InOrder listener's.
	isBusy   bool
	turns    int // They came while the lane was busy.
}

type queue struct {
	run                 func(task)
	capacity, maxActive int

	mu        sync.Mutex // It guards the rest.
	turns     []*lane    // The first goes next.
	urgent    []*lane    // These go before the others, and the last of them first.
	waiting   int        // The tasks in all lanes.
	shared    int        // Those among them that are in shared lanes.
	active    int
	lastEnd   time.Time     // When a task last ended while the capacity was reached.
	idle      chan struct{} // It is closed when active falls to zero.
	room      chan struct{} // It is nil unless the queue is full, and closed when that ends.
	fullSince time.Time
	isClosed  bool
}

// add queues tasks. It reports whether they have gone past the capacity, and how many came after close.
//
// A listener's own tasks that find no room go to the front. So a chain of events ends before
// another begins, and the excess is bounded by the chains that are under way.
func (q *queue) add(tasks []task, areFromListener bool) (isOverfull bool, lost int) {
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
	slices.Reverse(q.urgent[urgentBefore:])
	return len(tasks) > 0 && q.waiting > q.capacity, 0
}

func (q *queue) count(l *lane, change int) {
	q.waiting += change
	if l.isShared {
		q.shared += change
	}
}

// isFull is false for a long batch that is moving along in a lane of its own, since that holds no other sender up.
// There cannot be many of those, since each has a goroutine.
func (q *queue) isFull() bool {
	return !q.isClosed && q.waiting >= q.capacity &&
		(q.active == q.maxActive || q.shared >= q.capacity || time.Since(q.lastEnd) > time.Second)
}

// review brings room up to date.
func (q *queue) review() {
	switch isFull := q.isFull(); {
	case isFull && q.room == nil:
		q.room, q.fullSince = make(chan struct{}), time.Now()
	case !isFull && q.room != nil:
		close(q.room)
		q.room = nil
	}
}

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
		for ; ok; t, ok = q.next(t.lane) {
			q.run(t)
		}
	}()
}

// takeTurn returns the lane's next task, or leaves the turn with the lane if that is busy.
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

// next returns the next task for a goroutine that has just run one of a lane, or retires the goroutine.
func (q *queue) next(last *lane) (t task, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	defer q.review()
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

func (q *queue) nextTurn() (l *lane) {
	if last := len(q.urgent) - 1; last >= 0 {
		l, q.urgent[last], q.urgent = q.urgent[last], nil, q.urgent[:last]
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

// shift takes the first item of a list, and lets go of what it points to.
func shift[T any](list []T) (first T, rest []T) {
	var none T
	first, list[0] = list[0], none
	return first, list[1:]
}

// backlog is what senders need to know of a queue.
type backlog struct {
	waiting   int
	room      <-chan struct{} // It is nil unless the queue is full.
	fullSince time.Time
}

func (q *queue) backlog() backlog {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.review()
	return backlog{q.waiting, q.room, q.fullSince}
}

// wait reports whether the queue has become idle before ctx ended.
func (q *queue) wait(ctx context.Context) bool {
	q.mu.Lock()
	idle := q.idle
	q.mu.Unlock()
	return idle == nil || await(ctx, idle)
}

// close refuses further tasks. It returns the number of those that will not run, and of those that still do.
func (q *queue) close() (lost, running int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	lost = q.waiting
	q.turns, q.urgent, q.waiting, q.isClosed = nil, nil, 0, true
	q.review()
	return lost, q.active
}

// await prefers done to an ended context.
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
