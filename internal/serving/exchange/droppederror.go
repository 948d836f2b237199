package exchange

// User code can ignore an error from a method of Context, and some methods, such as Form, have no error to return.
// Neither may let a request past a guard, or turn its failure into a 200 that commits:
//
//	func(c *flight.Context) { _ = c.Bind(&input) } // Bad input still gets its 400.
//
// So the exchange remembers the last error that it has returned (trackError). The error counts as handled once a
// status or a body is written after it. Otherwise Result makes it the handler's error.

import (
	"errors"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/httpio"
)

// errAnswered stops a request on a guarded route after a constructor has written a response, which is then sent.
var errAnswered = errors.New("a scoped service has answered the request")

// droppedError is an error that was returned to user code, with the state of the response at that moment.
type droppedError struct {
	err      error
	response *httpio.Response
	writes   int
	// inConstructor means that a constructor got the error and built its service anyway, so the handler may run.
	// inCaller means that the error was there before the constructor ran.
	inConstructor, inCaller bool
}

// trackError returns err, and remembers it in case the caller ignores it.
func (x *Exchange) trackError(err error) error {
	if err != nil {
		x.dropped = &droppedError{err: err, response: x.response, writes: x.response.Writes()}
		x.needsChecks = true
	}
	return err
}

// unhandledError returns the tracked error if nothing has been written since, and otherwise nil.
func (x *Exchange) unhandledError() error {
	if d := x.dropped; d != nil && d.response == x.response && d.writes == x.response.Writes() {
		return d.err
	}
	return nil
}

// forceFailure fails the request with err, whatever the handler writes. It is for methods that have no error to
// return.
func (x *Exchange) forceFailure(err error) {
	x.needsChecks = true
	x.lifecycle().forcedError.CompareAndSwap(nil, &err)
}

// forcedError returns the first error that was passed to forceFailure, or nil.
func (x *Exchange) forcedError() error {
	if forced := x.lifecycle().forcedError.Load(); forced != nil {
		return *forced
	}
	return nil
}

// pendingError returns the ignored or forced error that must stop the request before its handler, or nil.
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

// Result returns the error with which a handler has really ended, given the one that it has returned. It takes
// ignored errors, forced errors and failed preconditions into account. An error after the flush is final:
// middleware that swallows it cannot make the response complete.
func (x *Exchange) Result(err error) error {
	if err != nil {
		err = diag.Inspectable(err)
		if errors.Is(err, errAnswered) {
			err = nil
		}
	}
	if err == nil && !x.passed {
		err = x.implicitError()
	}
	x.dropped = nil
	if forced := x.forcedError(); forced != nil && !isPanic(err) && !errors.Is(err, forced) {
		err = forced // The handler has worked with an empty value in place of one that could not be read.
	}
	if x.isEndOfHead(err) {
		x.lifecycle().fail(errHeadKnown) // The response to HEAD is right, but the handler's work is unfinished and rolls back.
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

// failIfTooLate marks the response as failed if err comes after the flush, or is a panic with
// http.ErrAbortHandler.
func (x *Exchange) failIfTooLate(err error) {
	if err != nil && (x.response.Released() && !wasAnsweredInTime(err) || isAbort(err)) {
		x.response.Fail(err)
	}
}

// implicitError returns the error of a handler that has returned none: a failed precondition, an ignored error, or
// nil.
func (x *Exchange) implicitError() error {
	if x.response.HasFailedPrecondition() || x.lacksRequiredETag() {
		return x.preconditionError()
	}
	return x.unhandledError()
}

// finalError is Result for the last code that writes to a response. It also checks that the response is complete.
func (x *Exchange) finalError(err error) error {
	err = x.Result(err)
	if err != nil || x.passed {
		return err
	}
	return x.response.Err()
}
