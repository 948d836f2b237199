package exchange

// How a request ends.
//
// The response is held while the middleware and the handler run. When they have returned, the request's
// goroutine takes four steps, which are in commit.go:
//
//  1. Decide the outcome. An error, a panic or a status of 400 or more is a failure, unless it is a NoRollback.
//  2. Commit, or roll back. The finish functions get the outcome. During a commit nothing can end their
//     contexts (contextshield.go), and after it the events are queued. If a finish function fails,
//     its error replaces the response.
//  3. Send the response. If it has failed after part of it was flushed, cut the connection instead.
//  4. Close. Write the access log, and free the request.
//
// A request that has used nothing but its response skips all this, and is just sent: see needsOnlySend.
//
// An Exchange and its response belong to one goroutine, and have no lock. net/http middleware
// may call next on another goroutine, so next gets a copy of the Exchange, called a branch (httpmiddleware.go).
// All that the branches share is in the request's one lifecycle, under its mutex.
//
// A lifecycle only moves forward through its phases. The first line is the usual path:
//
//	idle -> running -> committing -> closing -> freed
//	        running --------------> closing -> freed    a handler has been abandoned
//	        running -> handedOver -> closing -> freed    the engine is inside another
//
// A handler is abandoned if its middleware returns while it still runs, as http.TimeoutHandler does. Its
// services must not be finished under it, so the request skips step 2, and is still running when its response
// is sent. The last branch to return rolls back and frees the request, on its own goroutine.
//
// An engine inside another skips step 2 after a success, and hands its lifecycle over to the outer request
// (nested.go). The outer request's goroutine then commits, logs and frees both. After a failure the inner
// engine rolls back at once, and leaves only the log and the freeing to the outer one.

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/shield"
)

var (
	errAbandoned       = errors.New("the request was answered while its handler was still running")
	errGoroutineExited = errors.New("the request's goroutine exited or panicked")
)

// The phases of a lifecycle.
const (
	idle       uint32 = iota // Nothing has asked for the lifecycle, so the request has nothing to end.
	running                  // Handlers run, and branches, services and inner engines can join.
	handedOver               // The request has succeeded, and the outer one will commit it.
	committing               // The outcome is final. The finish functions run, and then the response is sent.
	closing                  // No goroutine uses the request any more.
	freed                    // The cleanups are running or have run, so a new one runs at once.
)

// The kinds of work that wait for a request's commit, as bits.
const (
	// hasEvents means that the request has an outbox, whose events are queued after the commit.
	hasEvents uint32 = 1 << iota
	// hasEventsUnderDeadline means that the outbox was asked for under a context with a deadline.
	hasEventsUnderDeadline
	// hasFinisher means that a service with a finish function has been built.
	hasFinisher
	// hasFinisherWithoutContext means that such a service took no context, and so may be using the handler's.
	hasFinisherWithoutContext
)

// lifecycle is the state that all goroutines of one request share. Get it from [Exchange.lifecycle].
type lifecycle struct {
	root    *Exchange       // The exchange of the request's own goroutine.
	scope   container.Scope // The request's scoped services, with their finish functions.
	parsing sync.Mutex      // It guards form, and is held while the form is read.
	// mu guards the second half of state. An outer engine's may be held while an inner one's is taken, never the reverse.
	mu sync.Mutex
	state
}

// state is the part of a lifecycle that is reset before its use for another request.
type state struct {
	parent          *lifecycle    // The request of an engine around this one, or nil. It is set by start.
	phase           atomic.Uint32 // It changes only under mu.
	work            atomic.Uint32 // A set of the bits above, such as hasEvents.
	committedStatus atomic.Int32  // See commitDespite.
	isUnrecorded    atomic.Bool   // An idempotency key has been claimed, and has no response yet.
	isRetained      atomic.Bool   // Code that may outlive the request has seen it, so it is not pooled.
	construction    atomic.Pointer[construction]
	forcedError     atomic.Pointer[error] // See forceFailure.
	form            *parsedForm

	// The lifecycle's mu guards the remaining fields.
	users    int // The request's own goroutine, and the branches that still run.
	result   result
	inner    []*lifecycle // Those of engines inside this one.
	outbox   *background.Outbox
	shields  []*shield.Context
	grace    context.Context // See startGrace.
	cleanups []func()
	sharedData
}

// result is how a request has ended.
type result struct {
	outcome error // What the finish functions get. Once it is an error, it stays one.
	status  int
	isCut   bool // The response is incomplete, so the connection is broken off.
}

// lifecycle returns the request's lifecycle, and starts it at the first call.
// From then on the request has something to end, and a graceful shutdown waits for it.
func (x *Exchange) lifecycle() *lifecycle {
	if x.isIdle() {
		x.lazyLifecycle.start()
	}
	return x.lazyLifecycle
}

// isIdle reports whether nothing has asked for the lifecycle yet.
func (x *Exchange) isIdle() bool { return x.lazyLifecycle.phase.Load() == idle }

// start moves an idle lifecycle to running.
func (l *lifecycle) start() {
	parent := l.root.findParent()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.phase.Load() == idle { // A handler's goroutines may come here at the same time.
		l.root.program.Servers.Enter()
		l.parent, l.users = parent, 1
		l.phase.Store(running)
	}
}

// fail makes a running request roll back, whatever its response says.
func (l *lifecycle) fail(reason error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.phase.Load() == running {
		l.result.outcome = cmp.Or(l.result.outcome, reason)
	}
}

// decide makes the outcome final, and returns the new phase. That is committing if the caller is to run the finish
// functions now, handedOver if the outer request will, and running if an abandoned handler has yet to return.
func (l *lifecycle) decide(outcome error, status int) uint32 {
	hasOuter := l.outer() != nil
	l.mu.Lock()
	defer l.mu.Unlock()
	l.result.outcome, l.result.status = cmp.Or(outcome, l.result.outcome), status
	switch {
	case l.users > 1:
		l.result.outcome = cmp.Or(l.result.outcome, errAbandoned)
	case hasOuter && l.result.outcome == nil: // A failure rolls back at once, since a retry may need its locks.
		l.phase.Store(handedOver)
	default:
		l.phase.Store(committing)
	}
	return l.phase.Load()
}

// record adds to the result what has happened since decide, and returns the updated result.
func (l *lifecycle) record(later result) result {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.result.outcome = cmp.Or(l.result.outcome, later.outcome)
	l.result.status = cmp.Or(later.status, l.result.status)
	l.result.isCut = l.result.isCut || later.isCut
	return l.result
}

func (l *lifecycle) snapshot() (phase uint32, _ result) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.phase.Load(), l.result
}

// leave ends one goroutine's use of the request. Each branch calls it, and so does the request's own goroutine.
// The last caller runs the finish functions if they have not run yet, and frees the request.
func (l *lifecycle) leave() {
	l.mu.Lock()
	l.users--
	isLast, isFinished := l.users == 0, l.phase.Load() == committing
	if isLast {
		l.phase.Store(closing)
	}
	l.mu.Unlock()
	if !isLast {
		return
	}
	defer l.free()
	if isFinished {
		return
	}
	if failed, failure := l.finish(); failure != nil {
		failed.root.logError(failure, "finishing the request failed after its response")
	}
}

// free logs and frees the requests of inner engines, runs the cleanups, and returns the request to the pool.
func (l *lifecycle) free() {
	defer l.root.program.Servers.Leave()
	defer l.cleanUp()
	for _, inner := range l.inner {
		inner.record(l.result)
		defer inner.free() // Deferred calls go on if a logger panics.
		defer inner.root.logAccess(inner.result.status, inner.result.isCut)
	}
}

// cleanUp cancels the shields, runs the cleanups in reverse order, and pools the request unless it is retained.
func (l *lifecycle) cleanUp() {
	l.mu.Lock()
	l.phase.Store(freed)
	l.mu.Unlock()
	for _, shield := range l.shields {
		shield.Cancel()
	}
	for _, cleanup := range slices.Backward(l.cleanups) {
		cleanup()
	}
	if l.isRetained.Load() {
		return
	}
	clear(l.cleanups)
	clear(l.shields)
	clear(l.values)
	l.state = state{cleanups: l.cleanups[:0], shields: l.shields[:0], sharedData: sharedData{values: l.values}}
	l.scope.Reset()
	pool.Put(l.root)
}

// atEnd runs cleanup when the request is freed, or at once if it has been.
func (l *lifecycle) atEnd(cleanup func()) {
	l.mu.Lock()
	isFreed := l.phase.Load() == freed
	if !isFreed {
		l.cleanups = append(l.cleanups, cleanup)
	}
	l.mu.Unlock()
	if isFreed {
		cleanup()
	}
}

// retain keeps the request out of the pool, because code may still use it after its end. The same goes for the
// requests of outer engines, which that code can reach through this one.
func (l *lifecycle) retain() {
	for ; l != nil && !l.isRetained.Load(); l = l.parent {
		l.isRetained.Store(true)
	}
}

// noteWork records work that waits for the commit. Engines around this one share that commit, so they note it too.
func (l *lifecycle) noteWork(kinds uint32) {
	for ; l != nil; l = l.parent {
		l.work.Or(kinds)
	}
}

// commitDespite records the status of a NoRollback error, so that this request and those of outer engines still
// commit with that status. A status of 0 removes the exception.
func (l *lifecycle) commitDespite(status int) {
	for ; l != nil; l = l.parent {
		l.committedStatus.Store(int32(status))
	}
}

// hasWork reports whether work of one of the kinds waits for this request's commit, in any engine.
func (l *lifecycle) hasWork(kinds uint32) bool { return l.outermost().work.Load()&kinds != 0 }

// HasFinishers reports whether a service with a finish function has been built.
func (l *lifecycle) HasFinishers() bool { return l.hasWork(hasFinisher) }

// IsOnServer reports whether the request has come from an http.Server, and not from a test or from other code.
func (l *lifecycle) IsOnServer() bool {
	return l.root.received.Context().Value(http.ServerContextKey) != nil
}

// gracePeriod is the longest that a cancel is delayed for the sake of the commit. The limit matters when
// middleware or a handler waits for that cancel before it returns, which would otherwise be a deadlock.
const gracePeriod = time.Second

// startGrace returns a context that ends gracePeriod after the request's first call of startGrace.
func (l *lifecycle) startGrace() context.Context {
	l = l.outermost()
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.grace == nil {
		ctx, cancel := context.WithCancel(context.Background())
		time.AfterFunc(gracePeriod, cancel)
		l.grace = ctx
	}
	return l.grace
}
