package exchange

// net/http middleware may replace the writer and the request, call next on another goroutine, and return
// without waiting for it. So what lies behind it runs on a branch: a copy of the Exchange, made before
// the middleware starts. The request is not pooled, and its finish functions wait for every branch.
//
// Neighbours share one fork and one branch for as long as they pass on the writer that they were given.
// Behind one that wraps it, the next needs a held response of its own, and so a new fork.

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

// HTTPMiddleware is one use of net/http middleware.
type HTTPMiddleware struct {
	build func() http.Handler // once, for all routes: the way on travels in the request's context
}

// NewHTTPMiddleware takes a function that gives nil if the middleware does.
func NewHTTPMiddleware(wrap func(http.Handler) http.Handler) *HTTPMiddleware {
	m := &HTTPMiddleware{}
	m.build = sync.OnceValue(func() http.Handler { return wrap(http.HandlerFunc(m.serveNext)) })
	return m
}

// HTTPLayer is an HTTPMiddleware in its place before a Handler.
type HTTPLayer struct {
	of        *HTTPMiddleware
	handler   http.Handler
	next      Handler
	neighbour *HTTPLayer // that next begins with, or nil
}

// Before puts the middleware before next, which may begin with another layer. It gives nil if the middleware gave no handler.
func (m *HTTPMiddleware) Before(next Handler, neighbour *HTTPLayer) *HTTPLayer {
	if m.build() == nil {
		return nil
	}
	if neighbour.find(m) != nil { // a fork could not tell its two places apart
		neighbour = nil
	}
	return &HTTPLayer{m, m.build(), next, neighbour}
}

func (l *HTTPLayer) find(m *HTTPMiddleware) *HTTPLayer {
	for l != nil && l.of != m {
		l = l.neighbour
	}
	return l
}

// fork is one request's pass through some neighbouring layers, and the context by which they find it.
type fork struct {
	context.Context
	first   *HTTPLayer
	request http.Request // as it is lent to the first
	start   Exchange
	nest    wire.Nest
	writes  int // of the response, before the middleware

	spare      Exchange // for the first branch
	spareTaken atomic.Bool

	mu      sync.Mutex
	running int
	joined  bool      // the first layer has returned
	branch  *Exchange // the last one that has returned
	err     error
}

// Value gives the fork for any of its middleware.
func (f *fork) Value(key any) any {
	if m, ok := key.(*HTTPMiddleware); ok && f.first.find(m) != nil {
		return f
	}
	return f.Context.Value(key)
}

// String keeps fmt from reading what other goroutines change.
func (f *fork) String() string { return fmt.Sprint(f.Context) }

// Run takes a request through the layer.
func (l *HTTPLayer) Run(x *Exchange) (err error) {
	request := x.PlainRequest()
	x.end.escape()
	x.sharesMatch = true
	f := &fork{Context: request.Context(), first: l, start: *x, nest: x.response.Nest(), writes: x.response.Writes()}
	f.request = *request.WithContext(f)
	defer func() { err = f.join(x) }() // also if the middleware panics, for its uploads
	l.handler.ServeHTTP(x.response, &f.request)
	return nil
}

// serveNext is the handler that the middleware wraps.
func (m *HTTPMiddleware) serveNext(w http.ResponseWriter, r *http.Request) {
	f, ok := r.Context().Value(m).(*fork)
	if !ok {
		panic("flight: a middleware replaced the request's context by one that is not derived from it")
	}
	if l := f.first.find(m); l.neighbour != nil && w == http.ResponseWriter(f.start.response) {
		f.serveNeighbour(l.neighbour, w, r)
	} else {
		f.serveBranch(l.next, w, r)
	}
}

// serveNeighbour counts as a branch does, since it too may run on after the first layer has returned.
func (f *fork) serveNeighbour(l *HTTPLayer, w http.ResponseWriter, r *http.Request) {
	if f.enter() {
		defer f.start.end.leave()
	}
	err := errCutShort
	defer func() { // also if the goroutine exits
		f.start.end.removeUploadsOf(r)
		f.leave(nil, err)
	}()
	err = diag.Catch(func() error { l.handler.ServeHTTP(w, r); return nil })
}

func (f *fork) serveBranch(next Handler, w http.ResponseWriter, r *http.Request) {
	x, err := f.open(r), errCutShort
	if !x.isLate {
		defer x.end.leave()
	}
	defer func() { // also if the goroutine exits, or the middleware's writer panics
		x.end.removeUploadsOf(r)
		x.removeUploads()
		f.leave(x, err)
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
func (f *fork) open(r *http.Request) *Exchange {
	x := &f.spare
	if f.spareTaken.Swap(true) {
		x = new(Exchange)
	}
	*x = f.start
	x.isBranch, x.isLate = true, !f.enter()
	if r.Context().Done() != x.request.Context().Done() {
		x.distrustContext()
	}
	x.request, x.received, x.copies = r, r, nil
	return x
}

// enter begins a call of next, whose result replaces that of any earlier one. It reports whether the finish functions wait for it.
func (f *fork) enter() bool {
	isInTime := f.start.end.enter()
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.running++; f.joined {
		f.start.end.abandon()
	}
	f.branch, f.err = nil, nil
	return isInTime
}

// leave keeps the result for join. Without a branch, it is that of a neighbour, which has one only if it has panicked.
func (f *fork) leave(branch *Exchange, err error) {
	f.mu.Lock()
	if f.running--; branch != nil {
		f.branch = branch
	} else {
		f.setAnswerAside()
	}
	if branch != nil || err != nil {
		f.err = err
	}
	joined := f.joined
	f.mu.Unlock()
	if !joined || !isPanic(err) || isAbort(err) {
		return
	}
	if _, isLogged := errors.AsType[*answeredError](err); !isLogged {
		cmp.Or(branch, &f.start).logError(err, "a handler failed after its request was answered")
	}
}

// join hands the branch's outcome to the exchange that the middleware was called from.
func (f *fork) join(x *Exchange) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.joined = true; f.running > 0 {
		x.end.abandon()
		if x.response.Writes() == f.writes {
			return errAbandoned // nobody has answered, and silence would leave as 200
		}
		return nil
	}
	x.end.removeUploadsOf(&f.request)
	branch := f.branch
	if branch == nil {
		return f.err
	}
	x.innermost = branch.logContext()
	if x.passed = branch.passed; branch.endpoint != x.endpoint {
		x.forgetPathValues()
		x.match, x.ruleParams = branch.match, branch.ruleParams
		x.arriveAt(branch.endpoint)
	}
	f.setAnswerAside()
	return f.err
}

// setAnswerAside comes as a layer returns, so that those before it can answer an error in their own way.
func (f *fork) setAnswerAside() {
	if f.err == nil || f.branch == nil || f.branch.response == f.start.response {
		return
	}
	if answered, ok := errors.AsType[*answeredError](f.err); ok && answered.restore == nil {
		answered.restore = f.start.response.SetAside()
	}
}
