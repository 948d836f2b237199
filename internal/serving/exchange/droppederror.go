package exchange

import (
	"errors"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/httpio"
)

// Code can drop an error, or never get one. Neither may let a request in, or turn its failure into a 200.

// errAnswered stops a request whose guard has written its refusal. That response stands.
var errAnswered = errors.New("a scoped service has answered the request")

// droppedError is an error that the user's code was given. It stands until that code answers.
type droppedError struct {
	err      error
	response *httpio.Response
	writes   int
	// inConstructor says that a service has been built all the same, so the request may go on to its handler.
	// inCaller says that the error was there before the constructor ran.
	inConstructor, inCaller bool
}

// watch returns err, and notes it in case it is dropped.
func (x *Exchange) trackError(err error) error {
	if err != nil {
		x.dropped, x.needsChecks = &droppedError{err: err, response: x.response, writes: x.response.Writes()}, true
	}
	return err
}

func (x *Exchange) unhandledError() error {
	if d := x.dropped; d != nil && d.response == x.response && d.writes == x.response.Writes() {
		return d.err
	}
	return nil
}

// refuse fails the request whatever is answered, for a method that has no error to return.
func (x *Exchange) forceFailure(err error) {
	x.needsChecks = true
	x.lifecycle().forcedError.CompareAndSwap(nil, &err)
}

func (x *Exchange) forcedError() error {
	if forced := x.lifecycle().forcedError.Load(); forced != nil {
		return *forced
	}
	return nil
}

// obstacle returns the error that keeps a request from going on towards its handler, or nil.
func (x *Exchange) pendingError() error {
	if !x.needsChecks {
		return nil
	}
	if forced := x.forcedError(); forced != nil {
		return forced
	}
	if x.dropped != nil && !x.dropped.inConstructor {
		return x.unhandledError()
	}
	return nil
}

// Result returns the error with which a handler has really ended. One that comes after the release is
// final: middleware that swallows it cannot make the response whole.
func (x *Exchange) Result(err error) error {
	if err != nil {
		if err = diag.Inspectable(err); errors.Is(err, errAnswered) {
			err = nil
		}
	}
	if err == nil && !x.passed {
		err = x.implicitError()
	}
	x.dropped = nil
	if forced := x.forcedError(); forced != nil && !isPanic(err) && !errors.Is(err, forced) {
		err = forced // the handler has worked on a value that it did not get
	}
	if x.isEndOfHead(err) {
		x.lifecycle().fail(errHeadKnown) // HEAD has its answer, but the handler has not done all of its work.
		return nil
	}
	x.noteNoRollback(err)
	x.failIfTooLate(err)
	return err
}

// noteNoRollback remembers the status of a NoRollback error, since middleware may answer that by itself and
// return nil. Any other error takes its place.
func (x *Exchange) noteNoRollback(err error) {
	switch {
	case diag.Commits(err):
		failure, _ := x.classify(x.mapUnknown(err))
		x.lifecycle().commitDespite(failure.Status)
	case err != nil && !x.isIdle():
		x.lifecycle().commitDespite(0)
	}
}

func (x *Exchange) failIfTooLate(err error) {
	if err != nil && (x.response.Released() && !wasAnsweredInTime(err) || isAbort(err)) {
		x.response.Fail(err)
	}
}

func (x *Exchange) implicitError() error {
	if x.response.HasFailedPrecondition() || x.lacksRequiredETag() {
		return x.preconditionError()
	}
	return x.unhandledError()
}

// finalError is Result for the last code that writes to a response.
func (x *Exchange) finalError(err error) error {
	if err = x.Result(err); err != nil || x.passed {
		return err
	}
	return x.response.Err()
}
