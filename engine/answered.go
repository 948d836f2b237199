package engine

import "errors"

// answerInside sends the far side's response through the middleware's writer, which so sees the status of an error.
func (c *Context) answerInside(err error) error {
	err = c.overrule(err)
	if err != nil && (c.response.Released() || isAbort(err)) {
		return err // too late here, but the near side may still be held
	}
	if err != nil {
		if !c.answer(err) {
			return err
		}
		err = &answeredError{error: err}
	}
	if !c.passed {
		c.response.Send()
	}
	return err
}

// answeredError has been turned into a response already. It travels on so that outer middleware and
// finish functions see it. Meanwhile that response is set aside, so that they can write another.
type answeredError struct {
	error
	restore func() bool // nil if the response has left
}

// stands reports whether err, which wraps e, still means the same to the client. If so, e's response is back in place.
func (e *answeredError) stands(err error) bool {
	now, _ := errors.AsType[*HTTPError](err)
	then, _ := errors.AsType[*HTTPError](e.error)
	return now == then && (e.restore == nil || e.restore())
}

func (e *answeredError) Unwrap() error { return e.error }
