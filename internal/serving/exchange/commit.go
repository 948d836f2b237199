package exchange

// This file ends a request in the four steps that lifecycle.go describes: decideOutcome, commit, send and close.
// They run on the request's own goroutine, with its root Exchange. The package comment lists what makes a request
// roll back.

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/flight/flight/internal/common/diag"
)

// needsOnlySend reports whether the request has nothing to commit, check or clean up, so that after a success it
// is enough to send the response.
func (x *Exchange) needsOnlySend() bool {
	return x.isIdle() && !x.needsChecks && x.received.ContentLength == 0 && len(x.program.AfterRequest) == 0
}

// end completes a request whose middleware and handler have returned err.
func (x *Exchange) end(err error) {
	sent := incompleteResult
	defer func() { x.close(sent) }() // Deferred, because of the panic below, and because the goroutine may exit.
	r := x.decideOutcome(err)
	phase := x.lifecycle().decide(r.outcome, x.response.Status())
	if phase == committing { // Otherwise an abandoned handler or an outer engine finishes the services later.
		answer := x.commit()
		r.isCut = r.isCut || answer.isCut
	}
	if r.isCut {
		panic(http.ErrAbortHandler) // This panic makes net/http abort the response.
	}
	sent = result{status: x.send()}
}

// incompleteResult is the result of a request that has not got as far as sending its response.
var incompleteResult = result{outcome: errGoroutineExited, isCut: true}

// decideOutcome returns the request's result, whose outcome is nil if the request should commit. On the way it
// replaces the response by that of any error, and runs the AfterRequest functions, which can still fail it.
func (x *Exchange) decideOutcome(err error) (r result) {
	// fail writes the response to an error and, unless that is a NoRollback, adds it to the outcome.
	fail := func(err error) {
		if err == nil {
			return
		}
		if answer := x.answerError(err); !answer.commits {
			r.outcome = joined(r.outcome, err)
			r.isCut = r.isCut || answer.isCut
		}
	}
	fail(x.finalError(err))
	if len(x.program.AfterRequest) > 0 {
		if r.outcome == nil {
			x.response.MarkSuccess(nil)
		}
		fail(x.try(runAfterRequest))
		if r.outcome == nil {
			fail(x.response.Err())
		}
	}
	if r.outcome == nil && !x.hasFailureStatus() {
		if err := x.checkBeforeCommit(); err != nil {
			x.response.MarkSuccess(nil)
			fail(err)
		}
	}
	status := x.response.Status()
	if r.outcome == nil && x.hasFailureStatus() {
		r.outcome = x.fail(status, "") // The status was set without an error, so the response stays as it is.
	}
	inner := x.lifecycle().innerResult(status)
	return result{outcome: cmp.Or(r.outcome, inner.outcome), isCut: r.isCut || inner.isCut}
}

// checkBeforeCommit returns the reason why a request that has succeeded so far must not commit, or nil.
func (x *Exchange) checkBeforeCommit() error {
	switch {
	case x.isTimedOut():
		return x.timeoutError()
	case x.lifecycle().isUnrecorded.Load():
		return errNotRecorded
	case x.isQueueStuck():
		x.Logger().Warn().Msg("the queue of events has long been full, so the request fails and its events are dropped")
		return x.queueFullError()
	}
	return nil
}

// hasFailureStatus reports whether the status is 400 or more, and not that of a NoRollback error.
func (x *Exchange) hasFailureStatus() bool {
	status := x.response.Status()
	return status >= http.StatusBadRequest && status != int(x.lifecycle().committedStatus.Load())
}

// joined is errors.Join, but returns a lone error as it is, so that a finish function can compare it.
func joined(first, second error) error {
	if first == nil {
		return second
	}
	return errors.Join(first, second)
}

// isTimedOut reports whether a success comes too late to be committed.
//
// http.TimeoutHandler sets a deadline on the request, and sends its own 503 as soon as that context ends. The
// engine cannot see that response. So it assumes one whenever the request came with a deadline, its context has
// ended, and the writer hides where its output goes.
func (x *Exchange) isTimedOut() bool {
	ctx := x.received.Context()
	_, hasDeadline := ctx.Deadline()
	return hasDeadline && (ctx.Err() != nil || hasExpired(ctx)) &&
		x.lifecycle().hasWork(hasFinisher|hasEvents) && x.response.IsOpaque()
}

// timeoutError returns the error of a request for which isTimedOut is true.
func (x *Exchange) timeoutError() error {
	if err := x.received.Context().Err(); errors.Is(err, context.Canceled) {
		return err
	}
	return x.tookTooLong(nil)
}

// commit runs the finish functions, which commit if the outcome is nil and roll back otherwise. If one fails, its
// error replaces the response.
func (x *Exchange) commit() errorAnswer {
	l := x.lifecycle()
	wasCommit := l.result.outcome == nil // Only this goroutine changes the result from now on.
	failed, failure := l.finish()
	if failure == nil {
		return errorAnswer{}
	}
	l.record(result{outcome: failure})
	if !x.response.Released() {
		x.response.Header().Del("Set-Cookie") // A cookie may refer to something that was rolled back.
	}
	owner := *failed.root // The error is formatted by the engine whose service has failed.
	owner.response = x.response
	return owner.answerError(owner.finishFailure(diag.Inspectable(failure), wasCommit))
}

// finish runs the finish functions, those of inner engines first, and then queues or drops the events. It returns
// their joined failures, and the lifecycle in which the first occurred.
func (l *lifecycle) finish() (failed *lifecycle, failure error) {
	all := []*lifecycle{l}
	if len(l.inner) > 0 {
		all = l.withInner(nil)
	}
	// No cancel or deadline may interrupt a commit. A rollback stays bound by them.
	for _, each := range all {
		for _, shield := range each.shields {
			if l.result.outcome == nil {
				shield.Freeze()
			}
		}
	}
	hasReturned := false
	defer func() {
		if !hasReturned {
			rollBack(all)
		}
	}()
	for _, each := range all {
		if err := each.scope.Finish(cmp.Or(each.result.outcome, l.result.outcome, failure)); err != nil {
			failed = cmp.Or(failed, each)
			failure = errors.Join(failure, err)
		}
	}
	hasReturned = true
	for _, each := range all {
		each.closeOutbox(cmp.Or(each.result.outcome, l.result.outcome, failure) == nil)
	}
	return failed, failure
}

// rollBack runs the remaining finish functions after one has exited the goroutine. It recurses through defer,
// since the next one may exit too.
func rollBack(all []*lifecycle) {
	if len(all) > 0 {
		defer rollBack(all[1:])
		all[0].closeOutbox(false)
		_ = all[0].scope.Finish(errGoroutineExited) // The request has failed already.
	}
}

// send completes the response, and returns its status for the log. Before this, no client has a complete response.
func (x *Exchange) send() (status int) {
	status = x.response.Status()
	if status == statusClientLeft {
		x.hideClientLeft()
	}
	x.response.Send()
	return status
}

// close cuts the connection if the response is incomplete, writes the access log, and gives up this goroutine's
// use of the request. It always runs, also after a panic. An inner engine leaves the log to the outer request.
func (x *Exchange) close(sent result) {
	l := x.lifecycle()
	x.limitedBody.AfterHandler()
	x.response.GuardEnd(x.received)
	x.removeUploads()
	if sent.isCut {
		sent.status = x.response.Status()
	}
	logged := l.record(sent)
	outer := l.outer()
	if outer == nil && sent.isCut {
		x.response.Cut(x.received)
	}
	if outer != nil && l.phase.Load() != running {
		if outer.adopt(l) {
			return
		}
		_, logged = l.snapshot() // The outer request may have passed its failure on.
	}
	defer l.leave() // The logger may panic.
	x.logAccess(logged.status, logged.isCut)
}
