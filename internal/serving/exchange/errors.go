package exchange

// An error becomes a response in answerError. The error is classified to find its status, with the help of the
// MapError functions if that would be 500. The held response is then reset, and an OnError function or
// writeProblem writes the new body. If the response has been flushed already, the connection is cut instead.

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

// isBare reports whether the failure has nothing for the client but its status.
func (f Failure) isBare() bool {
	return f.Message == "" && f.Fields == nil && f.Type == "" && f.Extra == nil
}

// IsFailure reports whether an error can have that status.
func IsFailure(status int) bool { return status >= 300 && status <= 599 }

// fail returns an *engine.HTTPError with a status and a message.
func (x *Exchange) fail(status int, message string) error {
	return x.program.API.Error(Failure{Status: status, Message: message})
}

// BadField returns the 400 for one invalid value of a request.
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

// errorAnswer is the result of answerError.
type errorAnswer struct {
	isCut   bool // It was too late for an answer, so the connection must be cut.
	commits bool // The error is a NoRollback, and the client gets it.
}

// mark wraps err in a NoRollback if the answer commits and err is not one yet, as when MapError has made it one.
func (a errorAnswer) mark(err error) error {
	if a.commits && !diag.Commits(err) {
		return &diag.NoRollback{Err: err}
	}
	return err
}

// answerError replaces the response by that of err, unless it has been flushed.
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

// afterErrorResponse is called once the response is that of err. For a NoRollback, it lets that status commit.
func (x *Exchange) afterErrorResponse(err error) errorAnswer {
	if !diag.Commits(err) {
		return errorAnswer{}
	}
	x.lifecycle().commitDespite(x.response.Status())
	return errorAnswer{commits: true}
}

// mapUnknown passes an error that would otherwise be a 500 through the MapError functions.
func (x *Exchange) mapUnknown(err error) error {
	if failure, public := x.classify(err); public == nil && failure.Status == http.StatusInternalServerError {
		return x.mapError(err)
	}
	return err
}

// writeError logs err if it is a server error, and writes its response. It returns the panic of an OnError
// function, or nil.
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

// isAbort reports whether err is a panic with http.ErrAbortHandler.
func isAbort(err error) bool {
	panicked, ok := errors.AsType[*diag.Panic](err)
	return ok && panicked.Value == any(http.ErrAbortHandler)
}

func isPanic(err error) bool {
	_, panicked := errors.AsType[*diag.Panic](err)
	return panicked
}

// classify returns what the client may see of an error. If that comes from an *engine.HTTPError in err, it returns
// that too.
func (x *Exchange) classify(err error) (failure Failure, public error) {
	failure, public = x.program.API.FailureIn(err)
	if public != nil && IsFailure(failure.Status) {
		return failure, public
	}
	failure = Failure{Status: http.StatusInternalServerError, Cause: err}
	if refusal, isReadError := x.bodyFailure(err); isReadError {
		failure.Status, failure.Message = refusal.Status, refusal.Message
	} else if diag.IsCancellation(err) && x.clientLeft() && !diag.Commits(err) {
		failure.Status = statusClientLeft
	} else if diag.IsCancellation(err) && x.isCancelled() || errors.Is(err, context.Canceled) && x.isStopping() {
		failure.Status, failure.Cause = http.StatusServiceUnavailable, nil // The server has cancelled the request, which is not logged as an error.
	}
	return failure, nil
}

// finishFailure returns the error to answer when a finish function has returned err. That is a 500, unless the
// request was cancelled from outside, or a commit has failed with an error that MapError maps.
func (x *Exchange) finishFailure(err error, wasCommit bool) error {
	if diag.IsCancellation(err) && x.isCancelledOutside() {
		return fmt.Errorf("finishing the request: %w: %s", context.Canceled, fmt.Sprint(err))
	}
	// Only a single failure is mapped, because a second one must reach the log.
	if _, own := x.program.API.FailureIn(err); wasCommit && own == nil && len(diag.Split(err)) == 1 {
		err = x.mapError(err)
		if _, mapped := x.classify(err); mapped != nil {
			return err
		}
	}
	return x.program.API.Error(Failure{Status: http.StatusInternalServerError, Cause: fmt.Errorf("finishing the request: %w", err)})
}

// runOnError calls the OnError function, if there is one. It reports whether that has written a response, and
// returns its panic.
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
	x.dropped = nil // If OnError could not write its body, the default one is used.
	return x.response.Writes() != writes, panicked
}

// answerOnErrorPanic logs the panic of an OnError function, and answers 500. It reports false if the connection
// must be cut instead.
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
