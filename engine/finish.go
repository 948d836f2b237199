package engine

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/flight/flight/internal/diag"
)

var (
	errAbandoned = errors.New("the request was answered while its handler was still running")
	errCutShort  = errors.New("the request's goroutine exited or panicked")
)

// finish ends a request that has failed or has state: it answers the error, runs the finish
// functions, and only then lets the response go.
func (c *Context) finish(err error) {
	defer c.recycle()
	cut := c.conclude(err)
	if c.program.config.AccessLog {
		defer c.logAccess(cut)
	}
	if cut {
		panic(http.ErrAbortHandler) // the one way to tell a client that what it has got is not whole
	}
	c.response.Send()
}

// conclude gives the response its last form, and reports whether the connection must be cut instead.
func (c *Context) conclude(err error) (cut bool) {
	reached := false
	defer func() {
		if !reached { // the goroutine exits, or the logger has panicked
			c.rollBack()
		}
	}()
	err = c.overrule(err)
	cut = err != nil && !c.answer(err)
	if len(c.program.afterRequest) > 0 {
		if failure := c.catch(runAfterRequest); failure != nil {
			cut, err = !c.answer(failure) || cut, errors.Join(err, failure)
		}
	}
	reached = true
	if c.state.used.Load() {
		if failure := c.state.scope.Finish(c.outcome(err)); failure != nil {
			cut = !c.answerFinishFailure(inspectable(failure)) || cut
		}
	}
	return cut
}

// catch runs a part of a request, and returns its panic as an error.
func (c *Context) catch(handler Handler) error {
	if err := diag.Catch(func() error { return handler(c) }); err != nil {
		return inspectable(err)
	}
	return nil
}

// rollBack runs the finish functions of a request that will get no answer.
func (c *Context) rollBack() {
	_ = c.use().scope.Finish(errCutShort) // there is no response left to change
}

// outcome is what finish functions are told.
func (c *Context) outcome(err error) error {
	switch status := c.response.Status(); {
	case err != nil:
		return err
	case status >= http.StatusBadRequest:
		return Error(status, "")
	case c.state.abandoned.Load():
		return errAbandoned
	}
	return nil
}

func (c *Context) answerFinishFailure(failure error) bool {
	if !c.response.Released() {
		c.Header().Del("Set-Cookie") // it may stand for something that was never stored
	}
	return c.answer(&HTTPError{Status: http.StatusInternalServerError, Cause: fmt.Errorf("finishing the request: %w", failure)})
}

// recycle runs exactly once for a request that has not taken the plain way. It pairs a Leave with the Enter of use.
func (c *Context) recycle() {
	e := c.program.engine
	c.removeUploads()
	c.ruleParams = nil
	if c.state.used.Load() {
		defer e.servers.Leave()
		if body := c.state.body; body != nil {
			body.End()
			c.received.Body = body.Source() // net/http looks at its own type as it ends the request
		}
		if !c.state.end() {
			return
		}
	}
	e.contexts.Put(c)
}

// exited finishes a request whose goroutine is ending by runtime.Goexit, as in a test that calls t.Fatal.
func (c *Context) exited() {
	defer c.recycle()
	c.rollBack()
	if c.program.config.AccessLog {
		c.logAccess(true)
	}
}
