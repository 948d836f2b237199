package exchange

import (
	"context"
	"errors"
	"net/http"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/wire"
)

// Code can drop an error, or never get one. Neither may let a request in, or turn its failure into a 200.

// errAnswered stops a request whose guard has written its refusal. That response stands.
var errAnswered = errors.New("a scoped service has answered the request")

// droppedError is an error that the user's code was given. It stands until that code answers.
type droppedError struct {
	err      error
	response *wire.Response
	writes   int
	// inConstructor says that a service has been built all the same, so the request may go on to its handler.
	inConstructor bool
}

// watch returns err, and notes it in case it is dropped.
func (x *Exchange) watch(err error) error {
	if err != nil {
		x.end.use()
		x.dropped, x.watchful = &droppedError{err: err, response: x.response, writes: x.response.Writes()}, true
	}
	return err
}

func (x *Exchange) standingError() error {
	if d := x.dropped; d != nil && d.response == x.response && d.writes == x.response.Writes() {
		return d.err
	}
	return nil
}

// refuse fails the request whatever is answered, for a method that has no error to return.
func (x *Exchange) refuse(err error) {
	x.watchful = true
	x.gather(func(g *gathered) {
		if g.refusal == nil {
			g.refusal = err
		}
	})
	x.shared.hasRefusal.Store(true)
}

// obstacle gives the error that keeps a request from going on towards its handler, or nil.
func (x *Exchange) obstacle() error {
	if !x.watchful {
		return nil
	}
	if refusal := x.shared.refused(); refusal != nil {
		return refusal
	}
	if x.dropped != nil && !x.dropped.inConstructor {
		return x.standingError()
	}
	return nil
}

// Result gives the error with which a handler has really ended. One that comes after the release is
// final: middleware that swallows it cannot make the response whole.
func (x *Exchange) Result(err error) error {
	if err != nil {
		if err = diag.Inspectable(err); errors.Is(err, errAnswered) {
			err = nil
		}
	}
	if err == nil && !x.passed {
		err = x.unnoticedError()
	}
	x.dropped = nil
	if refusal := x.shared.refused(); refusal != nil && !isPanic(err) && !errors.Is(err, refusal) {
		err = refusal // the handler has worked on a value that it did not get
	}
	if x.isEndOfHead(err) {
		x.shared.headStopped.Store(true)
		return nil
	}
	x.keepIfFinal(err)
	return err
}

func (x *Exchange) keepIfFinal(err error) {
	if err != nil && (x.response.Released() && !wasAnsweredInTime(err) || isAbort(err)) {
		x.response.Fail(err)
	}
}

// isEndOfHead reports whether an error only says that HEAD has all that it asks for.
func (x *Exchange) isEndOfHead(err error) bool {
	return x.shared.headEnded.Load() && errors.Is(err, context.Canceled)
}

func (x *Exchange) unnoticedError() error {
	if x.lacksWantedETag() {
		return x.fail(http.StatusPreconditionFailed, "")
	}
	return x.standingError()
}

// verdict is Result for the last code that writes to a response.
func (x *Exchange) verdict(err error) error {
	if err = x.Result(err); err != nil || x.passed {
		return err
	}
	return x.response.Err()
}
