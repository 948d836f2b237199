package engine

import (
	"errors"
	"fmt"
	"net/http"
)

var (
	errAbandoned = errors.New("the request was answered while its handler was still running")
	errExited    = errors.New("the handler's goroutine exited")
)

// finish ends a request that has failed or has state: it answers the error, runs the finish
// functions, and only then lets the response go.
func (c *Context) finish(err error) {
	defer c.recycle()
	err = c.state.overrule(err)
	cut := err != nil && !c.answer(err)
	if len(c.program.afterRequest) > 0 {
		if failure := c.protect(runAfterRequest); failure != nil {
			cut, err = !c.answer(failure) || cut, errors.Join(err, failure)
		}
	}
	if c.state.used.Load() {
		if failure := c.state.scope.Finish(c.outcome(err)); failure != nil {
			cut = !c.answerFinishFailure(inspectable(failure)) || cut
		}
	}
	if c.program.config.AccessLog {
		defer c.logAccess(cut)
	}
	if cut {
		panic(http.ErrAbortHandler) // the one way to tell a client that what it has got is not whole
	}
	c.response.Send()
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

func (c *Context) recycle() {
	e := c.program.engine
	c.removeUploads()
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
	if c.behindBridge {
		return // the near side finishes it
	}
	_ = c.state.scope.Finish(errExited) // there is no response left to change
	if c.program.config.AccessLog {
		c.logAccess(true)
	}
	c.recycle()
}
