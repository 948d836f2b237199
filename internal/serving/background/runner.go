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

// Runner runs the jobs of one engine. Its methods are called in the order Listen, Start, Drain, Stop.
type Runner struct {
	// The groups stop in this order, since each may pass work on to those after it.
	// Listeners use only their group's context: the queue owns their goroutines.
	periodic, listeners, workers *jobGroup

	failed          context.Context // It is cancelled when a worker fails, here or in a mounted engine.
	fail            context.CancelFunc
	listenersByType sync.Map // an event's reflect.Type to []*Job
	lastWarning     atomic.Pointer[time.Time]
	outer           atomic.Pointer[Runner] // the runner that has adopted this one, or nil
	isLaunched      atomic.Bool

	// Drain and Stop may be called twice, because a mounted engine is stopped with the outer one and then by itself.
	draining, stopping sync.Once
	stopErr            error

	// mu guards the fields below. The first three do not change after Listen, and are then read without it.
	mu         sync.Mutex
	logger     zerolog.Logger
	jobs       []*Job
	queue      *queue
	isStopping bool
	inner      []*Runner // the runners that this one has adopted
	failures   []error   // the errors of failed workers
}

// jobGroup is a set of goroutines that share a context, and so are stopped together.
type jobGroup struct {
	ctx     context.Context
	cancel  context.CancelFunc
	ended   sync.WaitGroup
	running sync.Map // a set of *Job
}

func (g *jobGroup) start(job *Job, run func(*Job)) {
	g.running.Store(job, true)
	g.ended.Go(func() {
		defer g.running.Delete(job)
		run(job)
	})
}

func newJobGroup() *jobGroup {
	g := new(jobGroup)
	g.ctx, g.cancel = context.WithCancel(context.Background())
	return g
}

// NewRunner returns a runner without jobs.
func NewRunner() *Runner {
	r := &Runner{periodic: newJobGroup(), listeners: newJobGroup(), workers: newJobGroup(), queue: &queue{capacity: 1}}
	r.failed, r.fail = context.WithCancel(context.Background())
	return r
}

// Listen sets the jobs, and makes the listeners among them ready for events. It does nothing if it has been called
// before, or after Drain.
func (r *Runner) Listen(jobs []*Job, settings Settings) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.isStopping && r.queue.run == nil {
		r.jobs, r.logger = jobs, settings.Logger
		for _, job := range jobs {
			job.lane.isShared = true // Only an InOrder listener uses its own lane.
		}
		r.queue = &queue{run: r.runTask, capacity: settings.EventLimit, maxActive: settings.ListenerLimit}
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

// launch starts r's own workers and periodic functions, once.
func (r *Runner) launch() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.isStopping || r.isLaunched.Swap(true) {
		return
	}
	for _, job := range r.jobs {
		if job.Interval > 0 {
			r.periodic.start(job, r.runPeriodic)
		} else if job.Event == nil {
			r.workers.start(job, r.runWorker)
		}
	}
}

// runWorker runs a worker. If that fails, it records the error and cancels r.failed, which shuts the engine down.
func (r *Runner) runWorker(job *Job) {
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

// runPeriodic runs a job at each interval until shutdown. Runs never overlap, and a failure is only logged.
func (r *Runner) runPeriodic(job *Job) {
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

// wasStopped reports whether ctx has ended, and err consists only of cancellation errors.
func wasStopped(ctx context.Context, err error) bool {
	isFailure := func(part error) bool { return !diag.IsCancellation(part) }
	return ctx.Err() != nil && !slices.ContainsFunc(diag.Split(err), isFailure)
}

func (r *Runner) logFailure(job *Job, err error) *zerolog.Event {
	return logging.Failure(&r.logger, err).Str("function", job.Name).Stringer("source", job.Source)
}
