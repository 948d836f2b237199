package container

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/flight/flight/internal/common/diag"
)

var (
	errFinished = errors.New("the request has already finished")
	errExited   = errors.New("its goroutine exited")

	errFinishExited = errors.New("a finish function exited its goroutine")
)

// Host is the request that a scope belongs to.
type Host interface {
	// Supply returns the request's value of one of the container's scope types.
	Supply(t reflect.Type) reflect.Value
	// Context bounds the wait for a service that another goroutine is building.
	Context() context.Context
}

// observingHost is told before each constructor runs. It returns nil, or a function to call afterwards.
type observingHost interface {
	BeforeConstructor(needs []reflect.Type, hasFinish bool) (after func())
}

// stoppingHost can stop a sequence after any constructor, for what has happened since the checkpoint.
type stoppingHost interface {
	Checkpoint() int
	Proceed(checkpoint int) error
}

// fillingHost makes the values of a family of types.
type fillingHost interface {
	Fill(t reflect.Type) (reflect.Value, error)
}

// Scope holds the scoped services of one request. The zero value is ready, and it must not be copied.
type Scope struct {
	epoch atomic.Uint64 // counts resets, so that a constructor left behind cannot reach the next request

	mu        sync.Mutex // never held while a constructor or a finish function runs
	finished  bool
	cells     []cell // a request has few services, so a search beats a map
	finishers []finisher
}

// usualCells spares a scope that is not reused three steps of growth.
const usualCells = 4

type result struct {
	instance reflect.Value
	err      error
}

type cell struct {
	service *Service
	result
	done    bool
	waiting *waiting // made by the first goroutine that has to wait
}

// waiting carries its own copy of the result, as the cell may be reused before a waiter wakes.
type waiting struct {
	done chan struct{}
	result
}

type finisher struct {
	service *Service
	finish  func(error) error
}

// has reports whether a service has been built, or is being built.
func (sc *Scope) has(s *Service) bool {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return slices.ContainsFunc(sc.cells, func(c cell) bool { return c.service == s })
}

// get returns the service of a step. If it is the first to ask, it builds that from the values of earlier steps.
func (sc *Scope) get(step *step, r *resolution, values []reflect.Value) (reflect.Value, error) {
	s := step.service
	sc.mu.Lock()
	if sc.epoch.Load() != r.epoch {
		sc.mu.Unlock()
		return reflect.Value{}, tooLate(s)
	}
	for i := range sc.cells {
		if found := &sc.cells[i]; found.service == s {
			known, pending := found.result, found.join()
			sc.mu.Unlock()
			if pending != nil {
				return pending.wait(s, r.host)
			}
			return known.instance, known.err
		}
	}
	if sc.finished {
		sc.mu.Unlock()
		return reflect.Value{}, tooLate(s)
	}
	if sc.cells == nil {
		sc.cells = make([]cell, 0, usualCells)
	}
	index := len(sc.cells)
	sc.cells = append(sc.cells, cell{service: s})
	sc.mu.Unlock()
	built := sc.build(index, step, r, values)
	return built.instance, built.err
}

func (sc *Scope) build(index int, step *step, r *resolution, values []reflect.Value) (built result) {
	s := step.service
	var finish func(error) error
	// Deferred, so that waiters are released even if the goroutine exits or the host panics.
	defer func() {
		if !built.instance.IsValid() && built.err == nil {
			built.err = s.failure(errExited)
		}
		built = sc.complete(index, r.epoch, built, finisher{s, finish})
	}()
	built.instance, finish, built.err = step.construct(r, values)
	return built
}

func (sc *Scope) complete(index int, epoch uint64, built result, f finisher) result {
	sc.mu.Lock()
	sameRequest := sc.epoch.Load() == epoch
	late := built.err == nil && (sc.finished || !sameRequest)
	if late {
		built = result{err: tooLate(f.service)}
	} else if f.finish != nil {
		sc.finishers = append(sc.finishers, f)
	}
	if sameRequest {
		sc.cells[index].fill(built)
	}
	sc.mu.Unlock()
	if late && f.finish != nil {
		built.err = errors.Join(built.err, f.run(built.err))
	}
	return built
}

func tooLate(s *Service) error { return fmt.Errorf("%s cannot be built: %w", s.label(), errFinished) }

// join returns nil if there is nothing to wait for.
func (c *cell) join() *waiting {
	if !c.done && c.waiting == nil {
		c.waiting = &waiting{done: make(chan struct{})}
	}
	return c.waiting
}

func (c *cell) fill(built result) {
	c.result, c.done = built, true
	if c.waiting != nil {
		c.waiting.result = built
		close(c.waiting.done)
		c.waiting = nil
	}
}

func (w *waiting) wait(s *Service, host Host) (reflect.Value, error) {
	ctx := context.Background()
	if host != nil {
		ctx = host.Context()
	}
	select {
	case <-w.done:
		return w.instance, w.err
	case <-ctx.Done():
		return reflect.Value{}, fmt.Errorf("waiting for %s: %w", s.label(), ctx.Err())
	}
}

// Finish closes the scope and runs its finish functions, once, in reverse order of construction. Each is given
// the outcome or, if that is nil, the first failure among them. It returns their failures; handing back the
// error that was given is not one.
func (sc *Scope) Finish(outcome error) error {
	sc.mu.Lock()
	finishers := sc.finishers
	if sc.finished {
		finishers = nil
	}
	sc.finished = true
	sc.mu.Unlock()
	return runFinishers(finishers, outcome)
}

// runFinishers runs the last one first. If one exits the goroutine, the remaining ones still run as it unwinds.
func runFinishers(remaining []finisher, outcome error) error {
	defer func() {
		if len(remaining) > 0 {
			_ = runFinishers(remaining, cmp.Or(outcome, errFinishExited)) // There is no caller left to tell.
		}
	}()
	var failures []error
	for len(remaining) > 0 {
		f := remaining[len(remaining)-1]
		remaining = remaining[:len(remaining)-1]
		if err := f.run(outcome); err != nil {
			failures = append(failures, err)
			outcome = cmp.Or(outcome, err)
		}
	}
	return errors.Join(failures...)
}

func (f finisher) run(outcome error) error {
	err := diag.Catch(func() error { return f.finish(outcome) })
	if err == nil || handsBack(err, outcome) {
		return nil
	}
	return fmt.Errorf("finishing %s: %w", f.service.label(), err)
}

// handsBack accepts errors.Join(outcome, nil), but not errors.Join(outcome, another), as errors.Is would.
func handsBack(err, outcome error) bool {
	if outcome == nil {
		return false
	}
	// DeepEqual, because == panics on errors such as slices.
	return slices.EqualFunc(diag.Split(err), diag.Split(outcome), func(a, b error) bool { return reflect.DeepEqual(a, b) })
}

// Reset readies a finished scope for another request, and keeps its capacity.
func (sc *Scope) Reset() {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	for i := range sc.cells {
		if c := &sc.cells[i]; c.waiting != nil {
			c.fill(result{err: tooLate(c.service)})
		}
	}
	clear(sc.cells)
	clear(sc.finishers)
	sc.cells, sc.finishers, sc.finished = sc.cells[:0], sc.finishers[:0], false
	sc.epoch.Add(1)
}
