package background

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flight/flight/internal/common/diag"
)

// grace is how long functions get to return once they are told to, when the stop has no time left.
const grace = time.Second

// WaitForListeners reports whether all events so far, and those that they cause, were handled before ctx ended.
func (r *Runner) WaitForListeners(ctx context.Context) bool {
	return !slices.ContainsFunc(r.withInner(), func(each *Runner) bool {
		each.mu.Lock()
		q := each.queue
		each.mu.Unlock()
		return !q.wait(ctx)
	})
}

// Drain comes after the last request. It ends the periodic functions, and waits for them and for the listeners.
func (r *Runner) Drain(ctx context.Context) {
	r.mu.Lock()
	r.isStopping = true
	r.mu.Unlock()
	r.draining.Do(func() {
		r.periodic.stop(ctx)
		r.queue.wait(ctx)
	})
}

// Stop comes after Drain, and ends the workers. It gives their failures, and says what has been cut short.
// Later calls give the first one's result.
func (r *Runner) Stop(ctx context.Context) error {
	r.stopping.Do(func() { r.stopErr = errors.Join(r.stopListeners(ctx), r.stopWorkers(ctx)) })
	return r.stopErr
}

// Abandon refuses further events, and logs and returns the number of calls of listeners that have not ended.
func (r *Runner) Abandon() (lost int) {
	waiting, running := r.queue.close()
	if waiting+running > 0 {
		r.logger.Error().Int("waiting", waiting).Int("running", running).Msg("the shutdown was cut short, and these calls of listeners are lost")
	}
	return waiting + running
}

func (r *Runner) stopListeners(ctx context.Context) error {
	isIdle := r.queue.wait(ctx)
	lost, _ := r.queue.close()
	r.listeners.cancel()
	if isIdle && lost == 0 {
		return nil
	}
	last, cancel := graceAfter(ctx)
	defer cancel()
	r.queue.wait(last)
	return fmt.Errorf("the graceful stop ran out of time while listeners ran, and %d more did not run: %w", lost, cmp.Or(ctx.Err(), context.Canceled))
}

func (r *Runner) stopWorkers(ctx context.Context) error {
	last, cancel := graceAfter(ctx)
	defer cancel()
	var errs []error
	for _, job := range slices.Concat(r.workers.stop(last), r.periodic.stop(last)) {
		errs = append(errs, diag.Errorf("%s had not returned when the stop ran out of time (Config.ShutdownTimeout): %w", job.Name, ctx.Err()).At(job.Source))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return diag.Sorted(append(errs, r.failures...)...)
}

// stop returns the jobs that have not returned before ctx ended.
func (c *crew) stop(ctx context.Context) (running []*Job) {
	c.cancel()
	done := make(chan struct{})
	go func() {
		c.ended.Wait()
		close(done)
	}()
	await(ctx, done)
	for job := range c.running.Range {
		running = append(running, job.(*Job))
	}
	return running
}

// graceAfter returns a context that ends a grace after ctx does, or after now if that is later.
func graceAfter(ctx context.Context) (context.Context, func()) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { stop(); cancel() }
}
