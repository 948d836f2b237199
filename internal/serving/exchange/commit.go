package exchange

// These are the four steps that lifecycle.go describes. They run on the request's own goroutine, with its root Exchange.

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/flight/flight/internal/common/diag"
)

// needsOnlySend reports whether a request whose handler and response have not failed only needs its response sent.
func (x *Exchange) needsOnlySend() bool {
	return x.isIdle() && !x.needsChecks && x.received.ContentLength == 0 && len(x.program.AfterRequest) == 0
}

// end ends a request whose middleware and handler have returned err.
func (x *Exchange) end(err error) {
	sent := incompleteResult
	defer func() { x.close(sent) }() // The connection may be cut, or the goroutine may exit.
	r := x.decideOutcome(err)
	if x.lifecycle().decide(r.outcome, x.response.Status()) == committing {
		r.isCut = x.commit().isCut || r.isCut
	}
	if r.isCut {
		panic(http.ErrAbortHandler) // This is how net/http is told that the response is not complete.
	}
	sent = result{status: x.send()}
}

// incompleteResult is the result of a request that has not got as far as sending its response.
var incompleteResult = result{outcome: errGoroutineExited, isCut: true}

// decideOutcome also gives the response its form, and runs the AfterRequest functions.
func (x *Exchange) decideOutcome(err error) (r result) {
	fail := func(err error) {
		if err == nil {
			return
		}
		if answer := x.answerError(err); !answer.commits {
			r.outcome, r.isCut = joined(r.outcome, err), r.isCut || answer.isCut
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
		r.outcome = x.fail(status, "")
	}
	inner := x.lifecycle().innerResult(status)
	return result{outcome: cmp.Or(r.outcome, inner.outcome), isCut: r.isCut || inner.isCut}
}

// checkBeforeCommit returns the reason for which a request that has succeeded must fail after all, or nil.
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

// isTimedOut reports whether a success comes too late to be committed. http.TimeoutHandler gives the request a
// deadline, and answers by itself as soon as that context ends. That cannot be seen otherwise,
// so any deadline counts, unless the writer is known to lead past all such middleware.
func (x *Exchange) isTimedOut() bool {
	ctx := x.received.Context()
	_, hasDeadline := ctx.Deadline()
	return hasDeadline && (ctx.Err() != nil || hasExpired(ctx)) &&
		x.lifecycle().hasWork(hasFinisher|hasEvents) && x.response.IsOpaque()
}

func (x *Exchange) timeoutError() error {
	if err := x.received.Context().Err(); errors.Is(err, context.Canceled) {
		return err
	}
	return x.tookTooLong(nil)
}

// commit runs the finish functions. If one fails, so does the response.
func (x *Exchange) commit() errorAnswer {
	l := x.lifecycle()
	wasCommit := l.result.outcome == nil // Only this goroutine changes the result from now on.
	failed, failure := l.finish()
	if failure == nil {
		return errorAnswer{}
	}
	l.record(result{outcome: failure})
	if !x.response.Released() {
		x.response.Header().Del("Set-Cookie") // It may stand for something that was never stored.
	}
	owner := *failed.root // The engine whose service has failed knows the form of its errors.
	owner.response = x.response
	return owner.answerError(owner.finishFailure(diag.Inspectable(failure), wasCommit))
}

// finish runs the finish functions, those of inner engines first, and then queues or drops the events.
// It returns their failures, and the engine of the first.
func (l *lifecycle) finish() (failed *lifecycle, failure error) {
	all := []*lifecycle{l}
	if len(l.inner) > 0 {
		all = l.withInner(nil)
	}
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
			failed, failure = cmp.Or(failed, each), errors.Join(failure, err)
		}
	}
	hasReturned = true
	for _, each := range all {
		each.closeOutbox(cmp.Or(each.result.outcome, l.result.outcome, failure) == nil)
	}
	return failed, failure
}

// rollBack runs the remaining finish functions when one has exited the goroutine. The next one may do the same.
func rollBack(all []*lifecycle) {
	if len(all) > 0 {
		defer rollBack(all[1:])
		all[0].closeOutbox(false)
		_ = all[0].scope.Finish(errGoroutineExited) // The request has failed already.
	}
}

// send completes the response, and returns its status for the log. Until here, no client can have taken it for complete.
func (x *Exchange) send() (status int) {
	status = x.response.Status()
	if status == statusClientLeft {
		x.hideClientLeft()
	}
	x.response.Send()
	return status
}

// close is the last that the request's own goroutine does, however it got here.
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
