package exchange

import "errors"

// sendThrough sends a branch's response through the middleware's writer, which so sees the status of an error.
func (x *Exchange) sendThrough(err error) error {
	if err = x.finalError(err); err != nil {
		if x.response.Released() {
			return err // It is too late here, but the response outside may still be held.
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

// answeredError has been turned into a response already. It travels on so that outer middleware and
// finish functions see it. Meanwhile that response is set aside, so that they can write another.
type answeredError struct {
	error
	isLate  bool        // the middleware had begun a response of its own before
	restore func() bool // nil if the response has left
}

// stands reports whether err, which wraps e, still means the same to the client. If so, e's response is back in place.
func (e *answeredError) reuseResponse(x *Exchange, err error) bool {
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
