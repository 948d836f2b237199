package background

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/common/logging"
)

// Settings are those of engine.Config that a Runner reads, with their defaults filled in.
type Settings struct {
	ListenerLimit, EventLimit int
	Logger                    zerolog.Logger
}

// Runner runs the jobs of one engine.
type Runner struct {
	// These stop in this order, since each may give work to those after it.
	periodic, listeners, workers *crew
	failed                       context.Context
	fail                         context.CancelFunc
	listenersByType              sync.Map // It maps an event's reflect.Type to []*Job.
	lastWarning                  atomic.Pointer[time.Time]
	outer                        atomic.Pointer[Runner]
	isLaunched                   atomic.Bool

	draining, stopping sync.Once // a mounted engine is stopped with the outer one, and then by itself
	stopErr            error

	mu         sync.Mutex // guards the rest, of which the first three do not change after Listen
	logger     zerolog.Logger
	jobs       []*Job
	queue      *queue
	isStopping bool
	inner      []*Runner
	failures   []error
}

// crew is the goroutines that share a context.
type crew struct {
	ctx     context.Context
	cancel  context.CancelFunc
	ended   sync.WaitGroup
	running sync.Map // of *Job, as keys
}

func (c *crew) start(job *Job, run func(*Job)) {
	c.running.Store(job, true)
	c.ended.Go(func() {
		defer c.running.Delete(job)
		run(job)
	})
}

func newCrew() *crew {
	c := new(crew)
	c.ctx, c.cancel = context.WithCancel(context.Background())
	return c
}

// NewRunner makes a runner without jobs.
func NewRunner() *Runner {
	r := &Runner{periodic: newCrew(), listeners: newCrew(), workers: newCrew(), queue: &queue{capacity: 1}}
	r.failed, r.fail = context.WithCancel(context.Background())
	return r
}

// Listen makes the listeners ready for events. Only its first call counts, and none after Drain.
func (r *Runner) Listen(jobs []*Job, settings Settings) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.isStopping && r.queue.run == nil {
		r.jobs, r.logger = jobs, settings.Logger
		for _, job := range jobs {
			job.lane.isShared = true
		}
		r.queue = &queue{run: r.listen, capacity: settings.EventLimit, maxActive: settings.ListenerLimit}
	}
}

// Start starts the workers and the periodic functions that Listen was given. In a mounted engine,
// they wait for those of the outer one. After Drain it does nothing.
func (r *Runner) Start() {
	if outer := r.outer.Load(); outer == nil || outer.isLaunched.Load() {
		for _, each := range r.withInner() {
			each.launch()
		}
	}
}

func (r *Runner) launch() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.isStopping || r.isLaunched.Swap(true) {
		return
	}
	for _, job := range r.jobs {
		if job.Interval > 0 {
			r.periodic.start(job, r.repeat)
		} else if job.Event == nil {
			r.workers.start(job, r.work)
		}
	}
}

func (r *Runner) work(job *Job) {
	ctx := r.workers.ctx
	err := job.run(ctx, nil, r.NewOutbox(nil))
	if err == nil || wasStopped(ctx, err) {
		return
	}
	r.logFailure(job, err).Msg("a worker failed, so the engine stops")
	r.mu.Lock()
	defer r.mu.Unlock()
	r.failures = append(r.failures, diag.Errorf("the worker %s: %w", job.Name, err).At(job.Source))
	r.fail()
}

func (r *Runner) repeat(job *Job) {
	ctx, ticker := r.periodic.ctx, time.NewTicker(job.Interval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			return
		}
		if err := job.run(ctx, nil, r.NewOutbox(nil)); err != nil && !wasStopped(ctx, err) {
			r.logFailure(job, err).Msg("a periodic function failed")
		}
	}
}

// wasStopped reports whether an error only says that the function was told to stop.
func wasStopped(ctx context.Context, err error) bool {
	return ctx.Err() != nil && !slices.ContainsFunc(diag.Split(err), func(one error) bool { return !diag.IsCancellation(one) })
}

func (r *Runner) logFailure(job *Job, err error) *zerolog.Event {
	return logging.Failure(&r.logger, err).Str("function", job.Name).Stringer("source", job.Source)
}
