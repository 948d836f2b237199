package exchange

// net/http middleware may replace the writer and the request, call next on another goroutine, and return
// without waiting for it. So what lies behind it runs on a branch: a copy of the Exchange, made before
// the middleware starts. The request is not pooled, and its finish functions wait for every branch.
//
// Neighbours share one fork and one branch for as long as they pass on the response and the cancellation that they were given.
// Behind one that wraps the writer, the next needs a held response of its own, and so a new fork.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/wire"
)

// layersOfAFork is how many neighbours share one. A longer row takes another.
const layersOfAFork = 4

// fork is one request's way through some neighbouring layers, and the context by which they find it.
type fork struct {
	context.Context
	first   *HTTPLayer
	request http.Request // as it is lent to the first
	start   Exchange
	nest    wire.Nest
	writes  int // of the response, before the middleware

	spare      Exchange // for the first branch
	spareTaken atomic.Bool

	mu       sync.Mutex
	passages [layersOfAFork]passage
}

// passage is one call of one layer. Each is judged as its own layer returns, whatever those before it go on to do.
type passage struct {
	running  int32 // calls of next
	isShared atomic.Bool
	joined   bool // the layer has returned
	lingers  bool // its next has, but not the layer
	passageResult
}

// passageResult is what the last call of a layer's next has come to.
type passageResult struct {
	branch    *Exchange       // nil unless one has returned in time
	innermost context.Context // for the log
	err       error
}

func (x *Exchange) fork(first *HTTPLayer) *fork {
	request := x.PlainRequest()
	x.end.escape()
	x.sharesMatch = true
	f := &fork{Context: request.Context(), first: first, start: *x, nest: x.response.Nest(), writes: x.response.Writes()}
	f.request = *request.WithContext(f)
	return f
}

// Value gives the fork for any of its middleware.
func (f *fork) Value(key any) any {
	if m, ok := key.(*HTTPMiddleware); ok {
		if l, _ := f.first.find(m); l != nil {
			return f
		}
	}
	return f.Context.Value(key)
}

// String keeps fmt from reading what other goroutines change.
func (f *fork) String() string { return fmt.Sprintf("%T", f.Context) }

// mayShare claims the next passage for a layer's neighbour. A second call of next finds it taken, and makes a fork of its own.
// So does a context that the layer can cancel, from which the neighbour's work must be shielded until the commit.
func (f *fork) mayShare(place int, w http.ResponseWriter, r *http.Request) bool {
	response := f.start.response
	return place+1 < layersOfAFork && w == http.ResponseWriter(response) && r.Context().Done() == f.Done() &&
		!f.passages[place].isShared.Swap(true) && response.Writes() == f.writes && response.Nest() == f.nest
}

// serveNeighbour counts as a branch does, since it too may run on after the layer before it has returned.
// The neighbour gets a copy of the request, as that layer may read its own meanwhile, or pass it on again.
func (f *fork) serveNeighbour(place int, neighbour *HTTPLayer, r *http.Request) {
	if f.enter(place) {
		defer f.start.end.leave()
	}
	lent, failure := new(*r), errCutShort
	defer func() { // also if the goroutine exits
		f.start.end.removeUploadsOf(r)
		f.leave(place, f.handBack(f.join(place+1, lent), failure, r))
	}()
	failure = diag.Catch(func() error { neighbour.handler.ServeHTTP(f.start.response, lent); return nil })
}

// handBack does for a neighbour's result what a branch would, as it returns to the layer that passed on r.
func (f *fork) handBack(result passageResult, failure error, r *http.Request) passageResult {
	if failure != nil {
		result.err = failure
	} else {
		f.start.keepIfFinal(result.err)
	}
	if result.branch != nil && result.branch.endpoint != f.start.endpoint {
		r.Pattern = result.branch.endpoint.Label
	}
	if result.innermost == nil {
		result.innermost = r.Context()
	}
	return result
}

func (f *fork) serveBranch(place int, next Handler, w http.ResponseWriter, r *http.Request) {
	x, err := f.open(place, r), errCutShort
	if !x.isLate {
		defer x.end.leave()
	}
	defer func() { // also if the goroutine exits, or the middleware's writer panics
		x.end.removeUploadsOf(r)
		x.removeUploads()
		f.leave(place, passageResult{x, x.logContext(), err})
	}()
	run := func(x *Exchange) error { return x.Next(next) }
	if w == http.ResponseWriter(x.response) {
		err = x.try(run)
		return
	}
	x.response = f.nest.Around(w)
	err = x.sendThrough(x.try(run))
}

// open makes the branch for the request that the middleware has passed on.
func (f *fork) open(place int, r *http.Request) *Exchange {
	x := &f.spare
	if f.spareTaken.Swap(true) {
		x = new(Exchange)
	}
	*x = f.start
	x.isBranch, x.isLate = true, !f.enter(place)
	if r.Context().Done() != x.request.Context().Done() {
		x.distrustContext()
	}
	x.request, x.received, x.copies = r, r, nil
	return x
}

// enter begins a call of next. It reports whether the finish functions wait for it.
func (f *fork) enter(place int) bool {
	isInTime, p := f.start.end.enter(), &f.passages[place]
	f.mu.Lock()
	defer f.mu.Unlock()
	if p.running++; p.joined {
		f.start.end.abandon()
	}
	f.countLingering(p)
	return isInTime
}

// countLingering follows each change to a passage.
func (f *fork) countLingering(p *passage) {
	switch lingers := p.running == 0 && !p.joined; {
	case lingers && !p.lingers:
		f.start.end.lingering.Add(1)
	case p.lingers && !lingers:
		f.start.end.lingering.Add(-1)
	default:
		return
	}
	p.lingers = !p.lingers
}

// leave ends a call of next, and keeps its result for join.
func (f *fork) leave(place int, result passageResult) {
	p := &f.passages[place]
	f.mu.Lock()
	p.running--
	p.passageResult = result
	f.countLingering(p)
	joined := p.joined
	f.mu.Unlock()
	if !joined || !isPanic(result.err) || isAbort(result.err) {
		return
	}
	if _, isLogged := errors.AsType[*answeredError](result.err); !isLogged {
		x := *cmp.Or(result.branch, &f.start)
		x.innermost = result.innermost
		x.logError(result.err, "a handler failed after its request was answered")
	}
}

// join comes as a layer returns, with the request that it was lent.
func (f *fork) join(place int, lent *http.Request) passageResult {
	p, end := &f.passages[place], f.start.end
	f.mu.Lock()
	defer f.mu.Unlock()
	p.joined = true
	if f.countLingering(p); p.running > 0 {
		end.abandon()
		if f.start.response.Writes() == f.writes {
			return passageResult{err: errAbandoned} // nobody has answered, and silence would leave as 200
		}
		return passageResult{}
	}
	end.removeUploadsOf(lent)
	f.setAnswerAside(p.passageResult)
	return p.passageResult
}

// setAnswerAside lets the layers before this one answer an error in their own way.
func (f *fork) setAnswerAside(result passageResult) {
	if result.err == nil || result.branch == nil || result.branch.response == f.start.response {
		return
	}
	if answered, ok := errors.AsType[*answeredError](result.err); ok && answered.restore == nil {
		answered.restore = f.start.response.SetAside()
	}
}
