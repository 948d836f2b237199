package exchange

// An error usually becomes a response after all middleware has returned. But net/http middleware that wraps the
// writer, to log the status or to compress, must see that response. So behind such middleware the error is
// answered early, and then travels on as an answeredError, which keeps it from being answered twice.

import "errors"

// sendThrough sends a branch's response through the middleware's writer, after answering any error.
func (x *Exchange) sendThrough(err error) error {
	err = x.finalError(err)
	if err != nil {
		if x.response.Released() {
			return err // This response is flushed, but the outer one may still be held.
		}
		answer := x.answerError(err)
		if answer.isCut {
			return err
		}
		err = &answeredError{error: answer.mark(err), isLate: x.response.IsOuterFlushed()}
	}
	if !x.passed {
		x.response.Send()
	}
	return err
}

// answeredError is an error whose response has been written already. It is still returned, so that outer
// middleware and finish functions see it. Meanwhile its response is set aside, so that the middleware can write
// another.
type answeredError struct {
	error
	isLate  bool        // The outer response was flushed before the error was answered.
	restore func() bool // It puts the response back, and is nil if that was flushed.
}

// reuseResponse reports whether e's response is also the right one for err, which wraps e. If so, it has put that
// response back in place.
func (e *answeredError) reuseResponse(x *Exchange, err error) bool {
	_, now := x.program.API.FailureIn(err)
	_, then := x.program.API.FailureIn(e.error)
	if now != then { //nolint:errorlint // identity is the question
		return false
	}
	if e.restore == nil {
		return !e.isLate // What was flushed is e's response, or what the middleware has made of it.
	}
	return e.restore()
}

// wasAnsweredInTime reports whether a flushed response may be the answer to err.
func wasAnsweredInTime(err error) bool {
	answered, ok := errors.AsType[*answeredError](err)
	return ok && answered.restore == nil && !answered.isLate
}

func (e *answeredError) Unwrap() error { return e.error }
