package background

import (
	"context"
	"slices"
	"sync"
)

// task is one event for one listener.
type task struct {
	listener  *Job
	event     any
	requestID string
}

// queue runs tasks in order, on a bounded number of goroutines, of which there are none while it is idle.
type queue struct {
	run                 func(task)
	capacity, maxActive int

	mu       sync.Mutex
	room     sync.Cond
	waiting  []task
	active   int
	idle     chan struct{} // closed when active falls to zero
	isClosed bool
}

func newQueue(capacity, maxActive int, run func(task)) *queue {
	q := &queue{run: run, capacity: capacity, maxActive: maxActive}
	q.room.L = &q.mu
	return q
}

// put waits for room for each task, and gives the number of those that came too late.
func (q *queue) put(tasks []task) (lost int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for i, t := range tasks {
		for q.isFull() && !q.isClosed {
			q.room.Wait()
		}
		if q.isClosed {
			return len(tasks) - i
		}
		if q.add(t); !q.isFull() {
			q.room.Signal() // the room that this sender was woken for is still there
		}
	}
	return 0
}

// putNow is put for a task's own goroutine, which would wait for itself. What finds no room goes to the front,
// so that a chain of events ends before another begins, and the excess is bounded by the chains under way.
func (q *queue) putNow(tasks []task) (lost int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.isClosed {
		return len(tasks)
	}
	for ; len(tasks) > 0 && !q.isFull(); tasks = tasks[1:] {
		q.add(tasks[0])
	}
	q.waiting = slices.Insert(q.waiting, 0, tasks...)
	return 0
}

func (q *queue) isFull() bool { return len(q.waiting) >= q.capacity }

func (q *queue) add(t task) {
	if q.active == q.maxActive {
		q.waiting = append(q.waiting, t)
		return
	}
	if q.active++; q.active == 1 {
		q.idle = make(chan struct{})
	}
	go func() {
		for ok := true; ok; t, ok = q.next() {
			q.run(t)
		}
	}()
}

// next gives a goroutine its next task, or retires it.
func (q *queue) next() (t task, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) == 0 {
		if q.active--; q.active == 0 {
			close(q.idle)
		}
		return t, false
	}
	t, q.waiting[0], q.waiting = q.waiting[0], task{}, q.waiting[1:]
	q.room.Signal()
	return t, true
}

// wait reports whether the queue has become idle before ctx ended.
func (q *queue) wait(ctx context.Context) bool {
	q.mu.Lock()
	idle := q.idle
	q.mu.Unlock()
	return idle == nil || await(ctx, idle)
}

// close refuses further tasks, and gives the number of those that will not run.
func (q *queue) close() (lost int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	lost, q.waiting, q.isClosed = len(q.waiting), nil, true
	q.room.Broadcast()
	return lost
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
