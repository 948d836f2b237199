package background

// Shutdown has two steps, Drain and Stop. The engine drains its own runner and those of all mounted engines before
// it stops any, so that no worker stops while a listener that may feed it is still running.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flight/flight/internal/common/diag"
)

// gracePeriod is how long cancelled functions get to return after the time for shutdown has run out.
const gracePeriod = time.Second

// WaitForListeners waits until all events so far, and those that they cause, have been handled. It reports whether
// that happened before ctx ended.
func (r *Runner) WaitForListeners(ctx context.Context) bool {
	return !slices.ContainsFunc(r.withInner(), func(each *Runner) bool {
		each.mu.Lock()
		q := each.queue
		each.mu.Unlock()
		return !q.wait(ctx)
	})
}

// Drain cancels the periodic functions, and waits for them and then for the listeners, until ctx ends. It is
// called after the last request has finished.
func (r *Runner) Drain(ctx context.Context) {
	r.mu.Lock()
	r.isStopping = true
	r.mu.Unlock()
	r.draining.Do(func() {
		r.periodic.stop(ctx)
		r.queue.wait(ctx)
	})
}

// Stop closes the queue, and then cancels the workers and waits for them. It is called after Drain. It returns the
// workers' failures, and an error for whatever did not finish in time. Later calls return the result of the first.
func (r *Runner) Stop(ctx context.Context) error {
	r.stopping.Do(func() { r.stopErr = errors.Join(r.stopListeners(ctx), r.stopWorkers(ctx)) })
	return r.stopErr
}

// Abandon closes the queue without waiting, for a process that is about to exit. It logs and returns the number of
// listener calls that are waiting or running.
func (r *Runner) Abandon() (lost int) {
	waiting, running := r.queue.close()
	if waiting+running > 0 {
		r.logger.Error().Int("waiting", waiting).Int("running", running).Msg("the shutdown was cut short, and these calls of listeners are lost")
	}
	return waiting + running
}

// stopListeners waits for the queue until ctx ends, closes it, and cancels the listeners' context. Listeners that
// are still running get gracePeriod to return.
func (r *Runner) stopListeners(ctx context.Context) error {
	isIdle := r.queue.wait(ctx)
	lost, _ := r.queue.close()
	r.listeners.cancel()
	if isIdle && lost == 0 {
		return nil
	}
	extended, cancel := withGracePeriod(ctx)
	defer cancel()
	r.queue.wait(extended)
	return fmt.Errorf("the graceful shutdown ran out of time while listeners ran, and %d more did not run: %w", lost, cmp.Or(ctx.Err(), context.Canceled))
}

func (r *Runner) stopWorkers(ctx context.Context) error {
	extended, cancel := withGracePeriod(ctx)
	defer cancel()
	var errs []error
	for _, job := range slices.Concat(r.workers.stop(extended), r.periodic.stop(extended)) {
		errs = append(errs, diag.Errorf("%s had not returned when shutdown ran out of time (Config.ShutdownTimeout): %w", job.Name, ctx.Err()).At(job.Source))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return diag.Sorted(append(errs, r.failures...)...)
}

// stop cancels the group's context and waits for its jobs. It returns those that are still running when ctx ends.
func (g *jobGroup) stop(ctx context.Context) (running []*Job) {
	g.cancel()
	done := make(chan struct{})
	go func() {
		g.ended.Wait()
		close(done)
	}()
	await(ctx, done)
	for job := range g.running.Range {
		running = append(running, job.(*Job))
	}
	return running
}

// withGracePeriod returns a context that ends gracePeriod after ctx does, or gracePeriod from now if ctx has
// already ended.
func withGracePeriod(ctx context.Context) (context.Context, func()) {
	extended, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(gracePeriod, cancel) })
	return extended, func() { stop(); cancel() }
}
