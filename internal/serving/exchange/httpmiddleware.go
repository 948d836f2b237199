package exchange

// net/http middleware may replace the writer and the request, call next on another goroutine, and return
// without waiting for it, as http.TimeoutHandler does. So whatever lies behind such middleware runs on a
// branch: a copy of the Exchange as it was before the middleware started. The two goroutines then share
// only the request's lifecycle, which has a lock.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/httpio"
)

// HTTPMiddleware is one use of net/http middleware.
type HTTPMiddleware struct {
	build func() http.Handler // It runs once for all routes, so each route's next is passed in the request's context.
}

// NewHTTPMiddleware adapts wrap, which is called once, by the first call of Before.
func NewHTTPMiddleware(wrap func(http.Handler) http.Handler) *HTTPMiddleware {
	m := &HTTPMiddleware{}
	m.build = sync.OnceValue(func() http.Handler { return wrap(http.HandlerFunc(m.serveNext)) })
	return m
}

// Before puts the middleware before next. It returns nil if the middleware has returned no handler.
func (m *HTTPMiddleware) Before(next Handler) Handler {
	handler := m.build()
	if handler == nil {
		return nil
	}
	return func(x *Exchange) (err error) {
		call := m.newCall(x, next)
		defer func() { err = call.returnTo(x) }() // A panic must not skip this, or uploads would stay on disk.
		handler.ServeHTTP(x.response, &call.request)
		return nil
	}
}

// serveNext is the handler that the middleware wraps.
func (m *HTTPMiddleware) serveNext(w http.ResponseWriter, r *http.Request) {
	call, ok := r.Context().Value(m).(*middlewareCall)
	if !ok {
		panic("flight: a middleware replaced the request's context by one that is not derived from it")
	}
	call.serveBranch(w, r)
}

// middlewareCall records one run of one net/http middleware. It is also the context of the request that the
// middleware gets, which is how next finds it. If next is still running when the middleware returns,
// the request is abandoned, and its transaction rolls back.
type middlewareCall struct {
	context.Context
	middleware *HTTPMiddleware
	next       Handler
	request    http.Request
	start      Exchange // Each call of next starts from a copy of this.
	nest       httpio.Nest
	writes     int // The response's count of writes before the middleware started.

	// The lifecycle's mutex guards the remaining fields.
	running  int       // The calls of next that have not returned.
	returned bool      // The middleware has returned.
	branch   *Exchange // The last call of next that has returned, or nil.
	err      error     // The result of that call.
}

// newCall records the state of x before the middleware runs.
func (m *HTTPMiddleware) newCall(x *Exchange, next Handler) *middlewareCall {
	request := x.PlainRequest()
	x.lifecycle().retain()
	x.sharesMatch = true
	// Earlier middleware may have passed its own writer to another goroutine. The lock puts these reads before its return.
	x.lifecycle().mu.Lock()
	defer x.lifecycle().mu.Unlock()
	if x.endpoint.MayForward {
		x.response.BeginPlainHandler() // The handler may get a nested response, and would then mark only that one.
	}
	call := &middlewareCall{
		Context: request.Context(), middleware: m, next: next,
		start: *x, nest: x.response.Nest(), writes: x.response.Writes(),
	}
	call.request = *request.WithContext(call)
	return call
}

// Value returns the call itself if the key is its middleware.
func (c *middlewareCall) Value(key any) any {
	if m, ok := key.(*HTTPMiddleware); ok && m == c.middleware {
		return c
	}
	return c.Context.Value(key)
}

// String keeps fmt from reading fields that other goroutines change.
func (c *middlewareCall) String() string { return fmt.Sprintf("%T", c.Context) }

// serveBranch runs the rest of the request, on whichever goroutine the middleware has chosen.
func (c *middlewareCall) serveBranch(w http.ResponseWriter, r *http.Request) {
	x, err := c.openBranch(r), errGoroutineExited
	if !x.isLate {
		defer x.lifecycle().leave()
	}
	defer func() { c.closeBranch(x, err) }() // The goroutine may exit, or the middleware's writer may panic.
	run := func(x *Exchange) error { return x.Next(c.next) }
	if w == http.ResponseWriter(x.response) {
		err = x.try(run)
		return
	}
	x.response = c.nest.Around(w)
	err = x.try(run)
	if (err == nil || diag.Commits(err)) && !x.passed && c.mayHaveAnswered(x) {
		err = x.timeoutError()
	}
	err = x.sendThrough(err)
}

// mayHaveAnswered reports whether middleware with a writer and a context of its own may have answered with a timeout.
func (c *middlewareCall) mayHaveAnswered(branch *Exchange) bool {
	return branch.isTimedOut() && branch.received.Context().Done() != c.Done()
}

// openBranch returns the Exchange for one call of next, with the request that the middleware has passed.
func (c *middlewareCall) openBranch(r *http.Request) *Exchange {
	x := new(c.start)
	x.isBranch, x.sharesPathValues = true, true
	x.isLate = !c.enter(x.lifecycle())
	if r.Context().Done() != x.request.Context().Done() {
		x.noteUserContext()
	}
	x.request, x.received, x.copies = r, r, nil
	return x
}

// enter counts a call of next, and makes the finish functions wait for it until it calls leave.
// It reports false if it is too late for that.
func (c *middlewareCall) enter(l *lifecycle) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	c.running++
	if l.phase.Load() != running {
		return false
	}
	l.users++
	if c.returned {
		l.result.outcome = cmp.Or(l.result.outcome, errAbandoned)
	}
	return true
}

// closeBranch keeps the result for returnTo. If the middleware has returned already, only the log can still show a panic.
func (c *middlewareCall) closeBranch(x *Exchange, err error) {
	x.removeUploadsOf(x.received)
	x.removeUploads()

	x.lifecycle().mu.Lock()
	c.running--
	c.branch, c.err = x, err
	isAbandoned := c.returned
	x.lifecycle().mu.Unlock()

	_, isLogged := errors.AsType[*answeredError](err)
	if isAbandoned && isPanic(err) && !isAbort(err) && !isLogged {
		x.logError(err, "a handler failed after its request was answered")
	}
}

// returnTo runs when the middleware has returned. It copies the branch's state back to x, and returns the branch's
// error. If next is still running, it marks the request as abandoned instead, so that it rolls back.
func (c *middlewareCall) returnTo(x *Exchange) error {
	x.lifecycle().mu.Lock()
	c.returned = true
	running, branch, err := c.running, c.branch, c.err
	x.lifecycle().mu.Unlock()

	if running > 0 {
		x.lifecycle().fail(errAbandoned)
		if x.response.Writes() == c.writes {
			return errAbandoned // Nothing has been written, and an empty response would be sent as 200.
		}
		return nil
	}
	x.removeUploadsOf(&c.request)
	if branch != nil {
		x.resumeFrom(branch, err)
	}
	return err
}

// resumeFrom copies to x what has changed in a branch that has returned err.
func (x *Exchange) resumeFrom(branch *Exchange, err error) {
	x.innermost = branch.logContext()
	x.passed = branch.passed
	x.conditions = branch.conditions
	x.response.DropNestedCookies(branch.response)
	x.needsChecks = x.needsChecks || branch.needsChecks
	if branch.endpoint != x.endpoint {
		x.forgetPathValues()
		x.match, x.ruleParams = branch.match, branch.ruleParams
		x.setEndpoint(branch.endpoint)
	}
	// The response to the error is set aside, so that outer middleware can answer in its own way.
	if answered, ok := errors.AsType[*answeredError](err); ok && answered.restore == nil && branch.response != x.response {
		answered.restore = x.response.SetAside()
	}
}
