package container

// A Scope has one cell for each scoped service that its request has asked for. The first goroutine to ask adds the
// cell and runs the constructor without holding the lock. Any other goroutine that asks in the meantime waits for
// that result. Errors are cached like instances.
//
// A constructor may return a finish function, for example to commit or roll back a transaction. The scope collects
// these, and Finish runs them in reverse order with the outcome of the request.
//
// A constructor may still be running when its request finishes, or even after Reset has prepared the scope for
// another request. Its instance is then discarded, and its finish function is called at once with an error. The
// epoch is how complete detects a Reset.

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

// observingHost is a Host that is called before the constructor of each per-request service runs.
// BeforeConstructor returns nil, or a function to call after the constructor.
type observingHost interface {
	BeforeConstructor(needs []reflect.Type, hasFinish bool) (after func())
}

// stoppingHost is a Host that can stop a sequence early, for example because a constructor has written the
// response. Checkpoint is called before the first step. Proceed is called with its result after each per-request
// service, and an error from it ends the sequence.
type stoppingHost interface {
	Checkpoint() int
	Proceed(checkpoint int) error
}

// fillingHost is a Host that makes the values of a family of types.
type fillingHost interface {
	Fill(t reflect.Type) (reflect.Value, error)
}

// Scope holds the scoped services of one request. The zero value is ready to use. A Scope must not be copied.
type Scope struct {
	// epoch counts resets, so that a constructor that outlives its request cannot affect the next one.
	epoch atomic.Uint64

	// mu guards the fields below. It is never held while a constructor or a finish function runs.
	mu        sync.Mutex
	finished  bool
	cells     []cell // A request has few services, so a linear search is faster than a map.
	finishers []finisher
}

// usualCells is the initial capacity of Scope.cells. It saves a new scope from growing to 1, 2 and then 4 cells.
const usualCells = 4

type result struct {
	instance reflect.Value
	err      error
}

// cell holds the result of one scoped service, or marks it as being built.
type cell struct {
	service *Service
	result
	done   bool
	future *future // The first goroutine that has to wait creates it.
}

// future is what goroutines wait on while another builds a service. It has its own copy of the result, because the
// cell may be reused before a waiter wakes.
type future struct {
	done chan struct{}
	result
}

// finisher is a finish function, together with the service that it belongs to.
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

// get returns the instance of a step's service. The first call builds it from the values of earlier steps. Later
// calls return the same result, and wait for it if necessary.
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

// build runs the constructor, and stores its result in sc.cells[index].
func (sc *Scope) build(index int, step *step, r *resolution, values []reflect.Value) (built result) {
	s := step.service
	var finish func(error) error
	// This is deferred so that waiters are woken even if the goroutine exits or the host panics.
	defer func() {
		if !built.instance.IsValid() && built.err == nil {
			built.err = s.buildError(errExited)
		}
		built = sc.complete(index, r.epoch, built, finisher{s, finish})
	}()
	built.instance, finish, built.err = step.construct(r, values)
	return built
}

// complete records the result of a constructor, and returns it. If the request has finished in the meantime, a
// successful result becomes an error, and the finish function is called with that error so that it rolls back.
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

// join returns the future on which to wait for the cell, or nil if the cell is done. The caller must hold
// Scope.mu.
func (c *cell) join() *future {
	if !c.done && c.future == nil {
		c.future = &future{done: make(chan struct{})}
	}
	return c.future
}

// fill stores the result, and wakes the waiters. The caller must hold Scope.mu.
func (c *cell) fill(built result) {
	c.result, c.done = built, true
	if c.future != nil {
		c.future.result = built
		close(c.future.done)
		c.future = nil
	}
}

func (w *future) wait(s *Service, host Host) (reflect.Value, error) {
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

// Finish closes the scope and runs its finish functions, once, in reverse order of construction. The outcome is
// nil if the request succeeded. Each function receives the outcome or, if that is nil, the first error from a
// function that ran before it. So once one commit has failed, the remaining transactions roll back.
//
// Finish returns the functions' errors, joined. A function that only returns the error that it received has not
// failed.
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

// runFinishers runs the finishers from last to first. If one calls runtime.Goexit, the remaining ones still run,
// with a non-nil outcome, as the goroutine unwinds.
func runFinishers(remaining []finisher, outcome error) error {
	defer func() {
		if len(remaining) > 0 {
			_ = runFinishers(remaining, cmp.Or(outcome, errFinishExited)) // There is no caller left to return an error to.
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

// run calls the finish function, and returns its error or panic unless that is just the outcome.
func (f finisher) run(outcome error) error {
	err := diag.Catch(func() error { return f.finish(outcome) })
	if err == nil || isSameError(err, outcome) {
		return nil
	}
	return fmt.Errorf("finishing %s: %w", f.service.label(), err)
}

// isSameError reports whether err is the outcome and nothing more. It accepts errors.Join(outcome, nil). Unlike
// errors.Is, it rejects errors.Join(outcome, another).
func isSameError(err, outcome error) bool {
	if outcome == nil {
		return false
	}
	// The == operator would panic on errors that are not comparable, such as slices.
	return slices.EqualFunc(diag.Split(err), diag.Split(outcome), func(a, b error) bool { return reflect.DeepEqual(a, b) })
}

// Reset prepares a finished scope for another request, and keeps its memory for reuse.
func (sc *Scope) Reset() {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	for i := range sc.cells {
		if c := &sc.cells[i]; c.future != nil {
			c.fill(result{err: tooLate(c.service)})
		}
	}
	clear(sc.cells)
	clear(sc.finishers)
	sc.cells = sc.cells[:0]
	sc.finishers = sc.finishers[:0]
	sc.finished = false
	sc.epoch.Add(1)
}
