package exchange

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/background"
	"github.com/flight/flight/internal/diag"
)

var (
	errAbandoned = errors.New("the request was answered while its handler was still running")
	errCutShort  = errors.New("the request's goroutine exited or panicked")
)

// ending owns the end of a request, so that its status, its log and its finish functions agree.
//
// The request's own goroutine takes the steps of run. A branch is the part of a request behind net/http middleware,
// which may be on another goroutine. Whoever is the last to leave calls release, and that cleanUp.
//
// Finish functions run once, in commit, with two exceptions:
//   - While a handler that middleware has abandoned still runs, they wait for it, and roll back.
//   - A mounted engine that has succeeded hands them to the request outside it, whose commit runs them.
type ending struct {
	root *Exchange
	used atomic.Bool

	// Once the ending is sealed, a mounted engine that runs late reads outcome and status, so they change only under mu.
	outcome  error // what finish functions are told
	mustCut  bool
	status   int  // as the client got it
	sent     bool // whole
	finished bool
	outer    *ending

	escaped atomic.Bool // code that may outlive the request has seen it, so it is not pooled
	host    *ending     // what findHost gave until then

	scope        container.Scope
	hasFinishers atomic.Bool
	lingering    atomic.Int32 // net/http middleware that goes on after its next has returned

	mu        sync.Mutex // an outer engine's may be held while an inner one's is taken, never the reverse
	branches  int        // that still run; -1 once the request's own goroutine has left too
	abandoned bool       // one of them has outlived its middleware
	sealed    bool       // the outcome is final, and nothing more can join
	released  bool
	mounted   []*ending
	outbox    *background.Outbox
	cleanups  []func()
}

// use notes that the request has something to end, for which a graceful stop waits.
func (e *ending) use() {
	if !e.used.Load() && e.used.CompareAndSwap(false, true) {
		e.root.program.Servers.Enter()
	}
}

// run ends a request whose middleware and handler have returned.
func (e *ending) run(err error) {
	e.use()
	defer e.close() // also if the connection is cut, or the goroutine exits
	e.settle(err)
	e.commit()
	e.send()
}

// settle decides the outcome from the error of the middleware and the handler, and gives the response its form.
func (e *ending) settle(err error) {
	x := e.root
	e.addError(x, x.verdict(err))
	if len(x.program.AfterRequest) > 0 {
		if err = x.try(runAfterRequest); err == nil && e.outcome == nil {
			err = x.response.Err()
		}
		e.addError(x, err)
	}
	if status := x.response.Status(); e.outcome == nil && status >= http.StatusBadRequest {
		e.outcome = x.fail(status, "")
	}
}

// addError makes an error, if there is one, part of the outcome, and has an exchange answer it.
func (e *ending) addError(x *Exchange, err error) {
	if err == nil {
		return
	}
	if e.outcome != nil {
		e.outcome = errors.Join(e.outcome, err)
	} else {
		e.outcome = err
	}
	e.mustCut = !x.answer(err) || e.mustCut
}

// commit runs the finish functions. If one fails, so does the response.
func (e *ending) commit() {
	if !e.seal() {
		return
	}
	outer := e.findOuter()
	defer func() { e.outer = outer }() // no sooner: a rollback that runs here must not look into a request that is still changing
	if outer != nil && e.outcome == nil {
		if e.hasFinishers.Load() {
			outer.hasFinishers.Store(true) // before send, which can end the answer to HEAD there
		}
		return // a failure does not wait: a retry may need what it holds
	}
	// A handler can see its context end before the contexts derived from it do. Cause waits for those,
	// so that chance does not decide whether a transaction on one of them commits.
	_ = context.Cause(e.root.received.Context())
	at, failure := e.finishAll()
	if failure == nil {
		return
	}
	x := *at.root // the engine whose service has failed knows the form of its errors
	x.response = e.root.response
	if !x.response.Released() {
		x.response.Header().Del("Set-Cookie") // it may stand for something that was never stored
	}
	e.mustCut = !x.answer(x.finishFailure(diag.Inspectable(failure), e.outcome == nil)) || e.mustCut
}

// seal makes the outcome final. It reports false if a branch still holds the services.
func (e *ending) seal() bool {
	isGivenUp := e.isGivenUpByMount()
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.outcome == nil && (isGivenUp || e.abandoned || e.branches > 0) {
		e.outcome = errAbandoned
	}
	if e.outcome == nil && e.root.shared.headStopped.Load() {
		e.outcome = errHeadKnown // HEAD has its answer, but the handler has not done all of its work
	}
	for _, inner := range e.mounted {
		if inner.status == e.root.response.Status() { // else some middleware has given an answer of its own
			e.outcome = cmp.Or(e.outcome, inner.outcome)
		}
	}
	e.sealed, e.status = e.branches == 0, e.root.response.Status()
	return e.sealed
}

// unlessSealed keeps a late cancel from a commit that has begun.
func (e *ending) unlessSealed(cancel func()) {
	e.mu.Lock()
	sealed := e.sealed
	e.mu.Unlock()
	if !sealed {
		cancel()
	}
}

// finishAll runs the finish functions, and lets the events go if nothing has failed.
func (e *ending) finishAll() (at *ending, failure error) {
	at, failure = e.finish(e.outcome)
	e.closeOutboxes(e.outcome == nil && failure == nil)
	return at, failure
}

// finish runs the finish functions, those of mounted engines first, and names the engine of the first failure.
func (e *ending) finish(outcome error) (at *ending, failure error) {
	for _, inner := range slices.Backward(e.mounted) {
		if innerAt, err := inner.finish(cmp.Or(inner.outcome, outcome, failure)); err != nil {
			at, failure = cmp.Or(at, innerAt), errors.Join(failure, err)
		}
	}
	if err := e.scope.Finish(cmp.Or(outcome, failure)); err != nil {
		at, failure = cmp.Or(at, e), errors.Join(failure, err)
	}
	e.finished = true
	return at, failure
}

// send completes the response. Until here, no client can have taken it for whole.
func (e *ending) send() {
	if e.mustCut {
		panic(http.ErrAbortHandler) // the one way to tell a client that what it has got is not whole
	}
	e.root.response.Send()
	e.sent = true
}

// close is the last that the request's own goroutine does, however it got here.
func (e *ending) close() {
	x := e.root
	e.use()
	x.shared.body.End()
	x.response.GuardEnd(x.received)
	x.removeUploads()
	e.noteAnswer()
	if !e.sent && e.findOuter() == nil {
		x.response.Cut(x.received)
	}
	if e.outer != nil && e.outer.adopt(e) {
		return
	}
	e.outer = nil   // too late to join it, so this request finishes by itself
	defer e.leave() // also if the logger panics
	x.logAccess(e.status, !e.sent)
}

// noteAnswer keeps what the client has got, which a mounted engine that is still running may ask for.
func (e *ending) noteAnswer() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.status = e.root.response.Status(); !e.sent {
		e.outcome = cmp.Or(e.outcome, errCutShort)
	}
}

// escape keeps the request from being pooled, and those of engines outside it, which late code can find through it.
// The first call comes before there is any such code.
func (e *ending) escape() {
	for ; e != nil && !e.escaped.Load(); e = e.host {
		e.use()
		host := e.findHost()
		e.mu.Lock()
		if !e.escaped.Load() { // two inner engines may have come at once
			e.host = host
			e.escaped.Store(true)
		}
		e.mu.Unlock()
	}
}

// enter makes the finish functions wait for a leave. It reports false if it is too late for that.
func (e *ending) enter() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.sealed {
		e.branches++
	}
	return !e.sealed
}

// abandon notes that a branch runs whose result nobody waits for.
func (e *ending) abandon() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.abandoned = true
}

// leave is called by each branch and by the request's own goroutine. The last one releases the request.
func (e *ending) leave() {
	e.mu.Lock()
	e.branches--
	isLast := e.branches < 0
	e.sealed = e.sealed || isLast
	e.mu.Unlock()
	if isLast {
		e.release()
	}
}

// release runs what follows the response, when nothing uses the request any more.
func (e *ending) release() {
	x := e.root
	defer x.program.Servers.Leave()
	defer e.cleanUp()
	for _, inner := range e.mounted {
		inner.inherit(e)
		inner.sent = e.sent && inner.sent
		defer inner.release()
		defer inner.root.logAccess(inner.status, !inner.sent)
	}
	if e.finished {
		return
	}
	if at, failure := e.finishAll(); failure != nil {
		at.root.logError(failure, "finishing the request failed after its response")
	}
}

// atEnd runs fn when the request is released, or at once if it is.
func (e *ending) atEnd(fn func()) {
	e.use()
	e.mu.Lock()
	released := e.released
	if !released {
		e.cleanups = append(e.cleanups, fn)
	}
	e.mu.Unlock()
	if released {
		fn()
	}
}

func (e *ending) cleanUp() {
	e.mu.Lock()
	e.released = true
	e.mu.Unlock()
	for _, cleanup := range slices.Backward(e.cleanups) {
		cleanup()
	}
	if e.escaped.Load() {
		return
	}
	clear(e.cleanups)
	e.cleanups, e.mounted, e.outcome, e.outer, e.branches = e.cleanups[:0], nil, nil, nil, 0
	e.mustCut, e.sent, e.finished, e.sealed, e.released, e.outbox = false, false, false, false, false, nil
	e.scope.Reset()
	e.hasFinishers.Store(false)
	e.used.Store(false)
	e.root.clear()
	pool.Put(e.root)
}
