package engine

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/logging"
)

// statusClientLeft is nginx's status for a request that nobody is waiting for. Only logs see it.
const statusClientLeft = 499

// answer replaces the response by that of an error. It reports false if it is too late
// for that, and the connection must be cut.
func (c *Context) answer(err error) (whole bool) {
	if isAbort(err) {
		return false
	}
	if answered, ok := errors.AsType[*answeredError](err); ok && answered.stands(err) {
		return true
	}
	public, wraps := c.classify(err)
	if c.response.Released() {
		if !c.wasInterrupted(err) {
			c.logError(err, "request failed after its response had begun")
		}
		return c.response.Complete()
	}
	if public.Status >= http.StatusInternalServerError && (wraps || public.Cause != nil) {
		c.logError(err, "request failed")
	}
	c.response.Reset()
	c.Status(public.Status)
	if public.Status == statusClientLeft {
		return true
	}
	written, failure := c.runErrorHandler(err, public, wraps)
	if failure != nil {
		return c.answerErrorHandlerFailure(failure)
	}
	if !written {
		c.writeProblem(public, err)
	}
	return true
}

func isAbort(err error) bool {
	panicked, ok := errors.AsType[*diag.Panic](err)
	return ok && panicked.Value == any(http.ErrAbortHandler)
}

// classify gives what the client is told of an error, and whether err is more than just that.
func (c *Context) classify(err error) (public *HTTPError, wraps bool) {
	if public, ok := publicIn(err); ok {
		return public, error(public) != err //nolint:errorlint // identity is the question
	}
	public = &HTTPError{Status: http.StatusInternalServerError, Cause: err}
	if refusal := c.bodyRefusal(err); refusal != nil {
		public.Status, public.Message = refusal.Status, refusal.Message
	} else if errors.Is(err, context.Canceled) && c.clientLeft() {
		public.Status = statusClientLeft
	} else if errors.Is(err, context.Canceled) && c.Context().Err() != nil && c.program.engine.isStopping() {
		public.Status, public.Cause = http.StatusServiceUnavailable, nil // a stream was ended before its first write
	}
	return public, false
}

func (c *Context) clientLeft() bool {
	return c.response.Broken() || errors.Is(c.received.Context().Err(), context.Canceled)
}

// wasInterrupted reports whether an error only says that the client has left or the engine is stopping.
func (c *Context) wasInterrupted(err error) bool {
	if _, panicked := errors.AsType[*diag.Panic](err); panicked {
		return false
	}
	return c.response.Broken() || errors.Is(err, context.Canceled) &&
		(c.clientLeft() || c.response.Complete() || c.request.Method == http.MethodHead || c.Context().Err() != nil)
}

func (c *Context) logError(err error, message string) {
	event := c.Logger().Error()
	if panicked, ok := errors.AsType[*diag.Panic](err); ok {
		event = event.Str(logging.StackField, panicked.Stack)
	}
	event.Str("error", fmt.Sprint(err)).Msg(message) // fmt survives an Error method that panics
}

// runErrorHandler reports whether an OnError function has written the response, and gives its panic.
func (c *Context) runErrorHandler(err error, public *HTTPError, wraps bool) (written bool, failure error) {
	onError := c.endpoint.onError
	if c.endpoint.route == nil {
		onError, _ = c.program.misses.onError.find(c)
	}
	if onError == nil {
		return false, nil
	}
	if !wraps && public.Status != http.StatusInternalServerError {
		err = public
	}
	writes := c.response.Writes()
	failure = c.catch(func(c *Context) error { onError(c, err); return nil })
	return c.response.Writes() != writes, failure
}

func (c *Context) answerErrorHandlerFailure(failure error) (whole bool) {
	c.logError(failure, "the error handler failed")
	if c.response.Released() {
		return c.response.Complete()
	}
	c.response.Reset()
	c.Status(http.StatusInternalServerError)
	c.writeProblem(Error(http.StatusInternalServerError, ""), failure)
	return true
}
