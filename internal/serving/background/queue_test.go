package background

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

type step struct {
	request, number int
	takes           time.Duration
}

// commitSteps commits 40 requests of 5 events each, which take random times, and returns the events in that order.
func commitSteps(r *Runner, seed uint64) (all []step) {
	random := rand.New(rand.NewPCG(seed, 0))
	for request := range 40 {
		var steps []step
		for number := range 5 {
			steps = append(steps, step{request, number, time.Duration(random.IntN(100)) * time.Millisecond})
		}
		commit(r, steps...)
		all = append(all, steps...)
	}
	return all
}

func TestOrder_OneRequestsEventsComeOneAtATime(t *testing.T) {
	for seed := range uint64(20) {
		synctest.Test(t, func(t *testing.T) {
			var ended [40]atomic.Int32
			var running atomic.Int32
			var atOnce record[int32]
			r, _ := start(t, 4, 10, listener(func(s step, _ *Run) {
				atOnce.add(running.Add(1))
				equal(t, "the earlier events that have ended", ended[s.request].Load(), int32(s.number))
				time.Sleep(s.takes)
				running.Add(-1)
				ended[s.request].Add(1)
			}))
			commitSteps(r, seed)
			r.WaitForListeners(t.Context())
			equal(t, "calls", len(atOnce.all()), 200)
			equal(t, "the most calls at once", slices.Max(atOnce.all()), 4)
		})
	}
}

func TestOrder_AnInOrderListenerGetsAllEventsAsQueued(t *testing.T) {
	for seed := range uint64(20) {
		synctest.Test(t, func(t *testing.T) {
			var seen record[step]
			ordered := listener(func(s step, _ *Run) {
				time.Sleep(s.takes)
				seen.add(s)
			})
			ordered.InOrder = true
			r, _ := start(t, 4, 10, ordered, listener(func(s step, _ *Run) { time.Sleep(s.takes) }))
			want := commitSteps(r, seed)
			r.WaitForListeners(t.Context())
			equal(t, "the events", seen.all(), want)
		})
	}
}

func TestOrder_AnInOrderListenerThatHangsTakesOneGoroutine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		var others atomic.Int32
		hanging := listener(func(int, *Run) { <-release })
		hanging.InOrder = true
		r, _ := start(t, 2, 100, hanging, listener(func(int, *Run) { others.Add(1) }))
		for event := range 20 {
			commit(r, event)
		}
		synctest.Wait()
		equal(t, "calls of the other listener", others.Load(), 20)
	})
}

func TestOrder_ListenersEventsKeepOrderInFullQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var seen record[int]
		r, _ := start(t, 3, 2, listener(emitMany), listener(func(event int, _ *Run) { seen.add(event) }))
		commit(r, many(100))
		r.WaitForListeners(t.Context())
		equal(t, "calls", len(seen.all()), 100)
		equal(t, "they are in order", slices.IsSorted(seen.all()), true)
	})
}

// many makes emitMany emit that many numbers.
type many int

func emitMany(count many, run *Run) {
	for event := range int(count) {
		run.outbox.Emit(event)
	}
}

func TestFullQueue_IsReportedAndHoldsSendersBackForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		var calls atomic.Int32
		r, logs := start(t, 1, 2, listener(func(int, *Run) {
			<-release
			calls.Add(1)
		}))
		commit(r, 1, 2)
		equal(t, "full when one below capacity", r.ReportIfFull(), false)
		equal(t, "overfull", commit(r, 3, 4), true)
		equal(t, "full", r.ReportIfFull(), true)

		late, began := r.NewOutbox(nil), time.Now()
		late.Emit(5)
		equal(t, "stuck at once", late.IsStuck(), false)
		equal(t, "the wait's end", r.AwaitCapacity(t.Context()), context.DeadlineExceeded)
		equal(t, "the wait", time.Since(began), fullQueueTimeout)
		equal(t, "stuck, with and without events", [2]bool{late.IsStuck(), r.NewOutbox(nil).IsStuck()}, [2]bool{true, false})
		equal(t, "warnings", logs.count("queue of events is full"), 1)
		time.Sleep(warningInterval)
		r.ReportIfFull()
		equal(t, "warnings after a pause", logs.count("queue of events is full"), 2)

		time.AfterFunc(time.Second, func() { close(release) })
		equal(t, "the wait's end, when not full", r.AwaitCapacity(t.Context()), nil)
		synctest.Wait()
		equal(t, "full at the end", r.ReportIfFull(), false)
		equal(t, "calls", calls.Load(), 4)
	})
}

func TestFullQueue_MovingBatchDelaysNoOtherSender(t *testing.T) {
	for _, inOrder := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			slow := listener(func(int, *Run) { time.Sleep(20 * time.Millisecond) })
			slow.InOrder = inOrder
			r, _ := start(t, 16, 100, slow)
			commit(r, make([]int, 1000)...)
			time.Sleep(time.Second)
			equal(t, "full, since others would have to join the batch", r.ReportIfFull(), inOrder)
			r.WaitForListeners(t.Context())
		})
	}
}

func TestOutbox_LateEventsAreQueuedOrDroppedLikeTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var seen record[string]
		r, _ := start(t, 4, 10, listener(func(event string, _ *Run) { seen.add(event) }))
		for _, succeeded := range []bool{false, true} {
			outbox := r.NewOutbox(nil)
			outbox.Emit(fmt.Sprint("early ", succeeded))
			outbox.Close(succeeded)
			outbox.Emit(fmt.Sprint("late ", succeeded))
		}
		synctest.Wait()
		equal(t, "events", seen.all(), []string{"early true", "late true"})
	})
}

// BenchmarkEvents has one listener emit all the events. The time for each should not grow with their number.
func BenchmarkEvents(b *testing.B) {
	for _, count := range []many{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			r, _ := start(b, 16, 1024, listener(emitMany), listener(func(int, *Run) {}))
			for b.Loop() {
				commit(r, count)
				r.WaitForListeners(b.Context())
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(count), "ns/event")
		})
	}
}
