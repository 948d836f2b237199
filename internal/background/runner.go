package background

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/logging"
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
	unheard                      sync.Map // the types of events that had no listener, as keys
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
	r := &Runner{periodic: newCrew(), listeners: newCrew(), workers: newCrew(), queue: newQueue(0, 0, nil)}
	r.failed, r.fail = context.WithCancel(context.Background())
	return r
}

// Listen makes the listeners ready for events. Only its first call counts, and none after Drain.
func (r *Runner) Listen(jobs []*Job, settings Settings) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.isStopping && r.queue.run == nil {
		r.jobs, r.logger, r.queue = jobs, settings.Logger, newQueue(settings.EventLimit, settings.ListenerLimit, r.listen)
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
	err := job.run(ctx, nil, r.NewOutbox(""))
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
		if err := job.run(ctx, nil, r.NewOutbox("")); err != nil && !wasStopped(ctx, err) {
			r.logFailure(job, err).Msg("a periodic function failed")
		}
	}
}

// wasStopped reports whether an error only says that the function was told to stop.
func wasStopped(ctx context.Context, err error) bool {
	return ctx.Err() != nil && !slices.ContainsFunc(diag.Split(err), func(one error) bool { return !diag.IsCancellation(one) })
}

func (r *Runner) listen(t task) {
	err := t.listener.run(r.listeners.ctx, t.event, &Outbox{runner: r, requestID: t.requestID, ofListener: true})
	if err != nil {
		withRequest(r.logFailure(t.listener, err), t.requestID).Type("event", t.event).Msg("a listener failed")
	}
}

func (r *Runner) deliver(events []any, requestID string, fromListener bool) {
	var tasks []task
	for _, event := range events {
		before, t := len(tasks), reflect.TypeOf(event)
		for _, job := range r.jobs {
			if t != nil && job.Event != nil && (t == job.Event || job.Event.Kind() == reflect.Interface && t.Implements(job.Event)) {
				tasks = append(tasks, task{job, event, requestID})
			}
		}
		if len(tasks) == before {
			r.noteUnheard(event)
		}
	}
	put := r.queue.put
	if fromListener {
		put = r.queue.putNow
	}
	if lost := put(tasks); lost > 0 {
		withRequest(r.logger.Error(), requestID).Int("calls", lost).Msg("events came after the stop, and their listeners did not run")
	}
}

// noteUnheard warns once for each type. The usual cause is a pointer where the listener takes a value.
func (r *Runner) noteUnheard(event any) {
	if _, isKnown := r.unheard.LoadOrStore(reflect.TypeOf(event), true); !isKnown {
		r.logger.Warn().Str("event", fmt.Sprintf("%T", event)).Msg("no listener takes an event of this type")
	}
}

func (r *Runner) logFailure(job *Job, err error) *zerolog.Event {
	return logging.Failure(&r.logger, err).Str("function", job.Name).Stringer("source", job.Source)
}

func withRequest(event *zerolog.Event, id string) *zerolog.Event {
	if id == "" {
		return event
	}
	return event.Str("request_id", id)
}
