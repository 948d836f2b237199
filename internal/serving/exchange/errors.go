package exchange

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/problem"
)

// Failure has the fields of engine.HTTPError, which documents them.
type Failure struct {
	Status  int
	Message string
	Fields  []problem.Field
	Cause   error
	Type    string
	Extra   map[string]any
}

// isBare reports whether the client is told nothing but the status.
func (f Failure) isBare() bool {
	return f.Message == "" && f.Fields == nil && f.Type == "" && f.Extra == nil
}

// IsFailure reports whether an error can have that status.
func IsFailure(status int) bool { return status >= 300 && status <= 599 }

// fail makes the error for a status.
func (x *Exchange) fail(status int, message string) error {
	return x.program.API.Error(Failure{Status: status, Message: message})
}

// BadField is the failure of one value of a request.
func BadField(name, in string, err error) Failure {
	return Failure{
		Status: http.StatusBadRequest, Message: name + " " + err.Error(),
		Fields: []problem.Field{{Field: name, In: in, Message: err.Error()}},
	}
}

// try runs a part of a request, and returns its panic as an error.
func (x *Exchange) try(handler Handler) error {
	if err := diag.Catch(func() error { return handler(x) }); err != nil {
		return diag.Inspectable(err)
	}
	return nil
}

// errorAnswer says what has come of answering an error.
type errorAnswer struct {
	isCut   bool // It was too late for an answer, so the connection must be cut.
	commits bool // The error is a NoRollback, and the client gets it.
}

// mark returns err as a NoRollback if it commits, since MapError may have made it one.
func (a errorAnswer) mark(err error) error {
	if a.commits && !diag.Commits(err) {
		return &diag.NoRollback{Err: err}
	}
	return err
}

// answer replaces the response by that of an error.
func (x *Exchange) answerError(err error) errorAnswer {
	if isAbort(err) {
		return errorAnswer{isCut: true}
	}
	if answered, ok := errors.AsType[*answeredError](err); ok && answered.reuseResponse(x, err) {
		return x.afterErrorResponse(err)
	}
	if x.response.Released() {
		if !x.wasInterrupted(err) {
			x.logError(err, "request failed after its response had begun")
		}
		return errorAnswer{isCut: !x.response.IsHijacked()}
	}
	err = x.mapUnknown(err)
	if panicked := x.writeError(err); panicked != nil {
		return errorAnswer{isCut: !x.answerOnErrorPanic(panicked)}
	}
	return x.afterErrorResponse(err)
}

// answered is called once the response is that of err.
func (x *Exchange) afterErrorResponse(err error) errorAnswer {
	if !diag.Commits(err) {
		return errorAnswer{}
	}
	x.lifecycle().commitDespite(x.response.Status())
	return errorAnswer{commits: true}
}

// mapUnknown asks MapError about an error that would otherwise be a 500.
func (x *Exchange) mapUnknown(err error) error {
	if failure, public := x.classify(err); public == nil && failure.Status == http.StatusInternalServerError {
		return x.mapError(err)
	}
	return err
}

// writeError returns the panic of an OnError function.
func (x *Exchange) writeError(err error) (panicked error) {
	failure, public := x.classify(err)
	isWrapped := public != nil && public != err //nolint:errorlint // identity is the question
	if failure.Status >= http.StatusInternalServerError && (isWrapped || failure.Cause != nil) {
		x.logError(err, "request failed")
	}
	x.response.ResetFor(failure.Status)
	x.response.SetStatus(failure.Status)
	if failure.Status == statusClientLeft {
		return nil
	}
	shown := err
	if public == nil && failure.Status != http.StatusInternalServerError {
		shown = x.program.API.Error(failure)
	}
	written, panicked := x.runOnError(shown)
	if !written && panicked == nil {
		x.writeProblem(failure, err)
	}
	return panicked
}

func isAbort(err error) bool {
	panicked, ok := errors.AsType[*diag.Panic](err)
	return ok && panicked.Value == any(http.ErrAbortHandler)
}

func isPanic(err error) bool {
	_, panicked := errors.AsType[*diag.Panic](err)
	return panicked
}

// classify gives what the client is told of an error, and the *engine.HTTPError that says so, if there is one.
func (x *Exchange) classify(err error) (failure Failure, public error) {
	if failure, public = x.program.API.FailureIn(err); public != nil && IsFailure(failure.Status) {
		return failure, public
	}
	failure = Failure{Status: http.StatusInternalServerError, Cause: err}
	if refusal, isReadError := x.bodyFailure(err); isReadError {
		failure.Status, failure.Message = refusal.Status, refusal.Message
	} else if diag.IsCancellation(err) && x.clientLeft() && !diag.Commits(err) {
		failure.Status = statusClientLeft
	} else if diag.IsCancellation(err) && x.isCancelled() || errors.Is(err, context.Canceled) && x.isStopping() {
		failure.Status, failure.Cause = http.StatusServiceUnavailable, nil // The server has given the request up, which is no fault.
	}
	return failure, nil
}

// finishFailure is 500 whatever a finish function has returned, unless the client's leaving has undone
// the work, or MapError knows why a commit has failed.
func (x *Exchange) finishFailure(err error, wasCommit bool) error {
	if diag.IsCancellation(err) && x.isCancelledOutside() {
		return fmt.Errorf("finishing the request: %w: %s", context.Canceled, fmt.Sprint(err))
	}
	if _, own := x.program.API.FailureIn(err); wasCommit && own == nil && len(diag.Split(err)) == 1 { // a second failure must be logged
		err = x.mapError(err)
		if _, mapped := x.classify(err); mapped != nil {
			return err
		}
	}
	return x.program.API.Error(Failure{Status: http.StatusInternalServerError, Cause: fmt.Errorf("finishing the request: %w", err)})
}

// runOnError reports whether an OnError function has written the response, and gives its panic.
func (x *Exchange) runOnError(err error) (written bool, panicked error) {
	onError := x.endpoint.OnError
	if x.endpoint.Route == nil {
		onError, _ = x.program.Misses.OnError.Find(x.ownMatch(), x.request.URL)
	}
	if onError == nil {
		return false, nil
	}
	writes := x.response.Writes()
	panicked = x.try(func(x *Exchange) error { onError(x, err); return nil })
	x.dropped = nil // the default body stands in for one that could not be written
	return x.response.Writes() != writes, panicked
}

func (x *Exchange) answerOnErrorPanic(panicked error) (whole bool) {
	x.logError(panicked, "the error handler failed")
	if x.response.Released() {
		return x.response.IsHijacked()
	}
	x.response.Reset()
	x.response.SetStatus(http.StatusInternalServerError)
	x.writeProblem(Failure{Status: http.StatusInternalServerError}, panicked)
	return true
}
