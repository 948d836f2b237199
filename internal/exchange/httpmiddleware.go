package exchange

import (
	"context"
	"errors"
	"net/http"
	"sync"

	"github.com/flight/flight/internal/wire"
)

// HTTPMiddleware runs net/http middleware between two Handlers.
//
// Such middleware may replace the writer and the request, call next on another goroutine, and return
// without waiting for it. So what lies behind it runs on a branch: a copy of the Exchange, made before
// the middleware starts. The request is not pooled, and its finish functions wait for every branch.
type HTTPMiddleware struct {
	build func() http.Handler // once, for all routes: the way on travels in the request's context
}

// NewHTTPMiddleware takes a function that gives nil if the middleware does.
func NewHTTPMiddleware(wrap func(http.Handler) http.Handler) *HTTPMiddleware {
	m := &HTTPMiddleware{}
	m.build = sync.OnceValue(func() http.Handler { return wrap(http.HandlerFunc(m.serveBranch)) })
	return m
}

// fork is one request's pass through an HTTPMiddleware.
type fork struct {
	next   Handler
	start  Exchange
	nest   func(http.ResponseWriter) *wire.Response
	writes int // of the response, before the middleware

	mu      sync.Mutex
	running int
	joined  bool      // the middleware has returned
	branch  *Exchange // the last one that has returned
	err     error
}

// Wrap puts the middleware before next. It gives nil if the middleware gave no handler.
func (m *HTTPMiddleware) Wrap(next Handler) Handler {
	middleware := m.build()
	if middleware == nil {
		return nil
	}
	return func(x *Exchange) (err error) {
		request := x.PlainRequest()
		x.end.escape()
		f := &fork{next: next, start: *x, nest: x.response.Nest(), writes: x.response.Writes()}
		request = request.WithContext(context.WithValue(request.Context(), m, f))
		defer func() { err = f.join(x, request) }() // also if the middleware panics, for its uploads
		middleware.ServeHTTP(x.response, request)
		return nil
	}
}

// serveBranch is the handler that the middleware wraps.
func (m *HTTPMiddleware) serveBranch(w http.ResponseWriter, r *http.Request) {
	f, ok := r.Context().Value(m).(*fork)
	if !ok {
		panic("flight: a middleware replaced the request's context by one that is not derived from it")
	}
	x, err := f.open(r), errCutShort
	defer func() { f.close(x, err) }() // also if the goroutine exits, or the middleware's writer panics
	if w == http.ResponseWriter(x.response) {
		err = x.try(f.runNext)
		return
	}
	x.response = f.nest(w)
	err = x.sendThrough(x.try(f.runNext))
}

func (f *fork) runNext(x *Exchange) error { return x.Next(f.next) }

// open makes the branch for the request that the middleware has passed on.
func (f *fork) open(r *http.Request) *Exchange {
	x := f.start
	x.isBranch, x.isLate = true, !x.end.enter()
	if r.Context().Done() != x.request.Context().Done() {
		x.distrustContext()
	}
	x.request, x.received, x.copies = r, r, []*http.Request{r}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.running++; f.joined {
		x.end.abandon()
	}
	return &x
}

// close keeps a branch's outcome for join.
func (f *fork) close(x *Exchange, err error) {
	if !x.isLate {
		defer x.end.leave()
	}
	x.removeUploads()
	f.mu.Lock()
	f.running--
	f.branch, f.err = x, err
	joined := f.joined
	f.mu.Unlock()
	if _, isLogged := errors.AsType[*answeredError](err); joined && isPanic(err) && !isAbort(err) && !isLogged {
		x.logError(err, "a handler failed after its request was answered")
	}
}

// join hands the branch's outcome to the exchange that the middleware was called from.
func (f *fork) join(x *Exchange, lent *http.Request) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.joined = true; f.running > 0 {
		x.end.abandon()
		if x.response.Writes() == f.writes {
			return errAbandoned // nobody has answered, and silence would leave as 200
		}
		return nil
	}
	x.copies = append(x.copies, lent)
	branch := f.branch
	if branch == nil {
		return nil
	}
	x.innermost = branch.logContext()
	if x.passed = branch.passed; branch.endpoint != x.endpoint {
		x.forgetPathValues()
		x.match, x.ruleParams = branch.match, branch.ruleParams
		x.arriveAt(branch.endpoint)
	}
	if answered, ok := errors.AsType[*answeredError](f.err); ok && branch.response != x.response && answered.restore == nil {
		answered.restore = x.response.SetAside()
	}
	return f.err
}

// sendThrough sends a branch's response through the middleware's writer, which so sees the status of an error.
func (x *Exchange) sendThrough(err error) error {
	if err = x.verdict(err); err != nil {
		if x.response.Released() || !x.answer(err) {
			return err // too late here, but the response outside may still be held
		}
		err = &answeredError{error: err, isLate: x.response.OuterHasBegun()}
	}
	if !x.passed {
		x.response.Send()
	}
	return err
}

// answeredError has been turned into a response already. It travels on so that outer middleware and
// finish functions see it. Meanwhile that response is set aside, so that they can write another.
type answeredError struct {
	error
	isLate  bool        // the middleware had begun a response of its own before
	restore func() bool // nil if the response has left
}

// stands reports whether err, which wraps e, still means the same to the client. If so, e's response is back in place.
func (e *answeredError) stands(x *Exchange, err error) bool {
	_, now := x.program.API.FailureIn(err)
	_, then := x.program.API.FailureIn(e.error)
	if now != then { //nolint:errorlint // identity is the question
		return false
	}
	if e.restore == nil {
		return !e.isLate // what has left is e's response, or the one that the middleware has made of it
	}
	return e.restore()
}

// wasAnsweredInTime reports whether a response that has left may be the answer to err.
func wasAnsweredInTime(err error) bool {
	answered, ok := errors.AsType[*answeredError](err)
	return ok && answered.restore == nil && !answered.isLate
}

func (e *answeredError) Unwrap() error { return e.error }
