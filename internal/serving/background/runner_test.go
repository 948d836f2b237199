package background

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/internal/common/logging"
)

func stop(t *testing.T, r *Runner, limit time.Duration) error {
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	r.Drain(ctx)
	return r.Stop(ctx)
}

func TestListener_FailsAloneAndIsLoggedWithItsRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var seen record[string]
		r, logs := start(t, 1, 10, listener(func(act func(), run *Run) {
			run.outbox.Emit("after")
			act()
		}), listener(func(event string, _ *Run) { seen.add(event) }))
		outbox := r.NewOutbox(logging.NewFields("r1"))
		for _, act := range []func(){func() { panic("dizzy") }, runtime.Goexit, func() {}} {
			outbox.Emit(act)
		}
		outbox.Close(true)
		synctest.Wait()
		equal(t, "failures", logs.count(`"request_id":"r1"`), 2)
		equal(t, "events of the call that has succeeded", seen.all(), []string{"after"})
	})
}

func TestPeriodic_RunsNeverOverlapAndGoOnAfterAFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var starts record[time.Duration]
		began := time.Now()
		job := newJob(func(*Run) error {
			starts.add(time.Since(began))
			if len(starts.all()) == 1 {
				time.Sleep(90 * time.Second)
			}
			return io.EOF
		}, nil)
		job.Interval = time.Minute
		r, logs := start(t, 1, 1, job)
		time.Sleep(200 * time.Second)
		equal(t, "the shutdown", stop(t, r, time.Second), nil)
		equal(t, "starts", starts.all(), []time.Duration{60 * time.Second, 150 * time.Second, 180 * time.Second})
		equal(t, "failures", logs.count("a periodic function failed"), 3)
	})
}

func TestStop_EndsWorkersAfterTheLastListener(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var seen record[string]
		r, _ := start(t, 1, 10, listener(func(event string, _ *Run) {
			time.Sleep(time.Second)
			seen.add(event)
		}), newJob(func(run *Run) error {
			<-run.ctx.Done()
			seen.add("worker")
			return run.ctx.Err()
		}, nil))
		commit(r, "first", "second")
		equal(t, "the shutdown", stop(t, r, time.Minute), nil)
		equal(t, "the order", seen.all(), []string{"first", "second", "worker"})
	})
}

func TestStop_CountsWhatItLoses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, logs := start(t, 1, 10, listener(func(_ int, run *Run) { <-run.ctx.Done() }))
		commit(r, 1, 2, 3)
		err := stop(t, r, time.Second)
		if !errors.Is(err, context.DeadlineExceeded) || !strings.Contains(err.Error(), "2 more did not run") {
			t.Errorf("got %v", err)
		}
		commit(r, 4)
		equal(t, "lines for a late event", logs.count(`"calls":1`), 1)
	})
}

func TestAbandon_CountsWaitingAndRunningCalls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		r, logs := start(t, 2, 10, listener(func(int, *Run) { <-release }))
		for event := range 5 {
			commit(r, event)
		}
		equal(t, "lost calls", r.Abandon(), 5)
		equal(t, "lines", logs.count(`"waiting":3,"running":2`), 1)
	})
}
