package exchange

// This file has the hooks for package idempotency, which stores a response in the transaction that has produced
// it. Ordinary middleware cannot do that: the response to a NoRollback error is only written later, and a request
// whose response is not stored must not commit.

import (
	"errors"
	"reflect"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/input/form"
)

// Recorder is embedded in a service to make it middleware that wraps the rest of a request and stores its
// response.
type Recorder struct {
	around func(x *Exchange, next Handler) error
}

// NewRecorder returns a Recorder that calls around.
func NewRecorder(around func(x *Exchange, next Handler) error) Recorder { return Recorder{around} }

func (r Recorder) recorder() Recorder { return r }

type recording interface{ recorder() Recorder }

// IsRecorder reports whether a service's type embeds a Recorder.
func IsRecorder(t reflect.Type) bool { return t.Implements(reflect.TypeFor[recording]()) }

// Recording returns middleware that builds a service which embeds a Recorder, and runs the request through it.
func Recording(service *container.Sequence) func(next Handler) Handler {
	return func(next Handler) Handler {
		return func(x *Exchange) error {
			var built [1]reflect.Value
			scope, host := x.Scope()
			if err := service.Build(scope, host, built[:]); err != nil {
				return err
			}
			if built[0].IsNil() {
				return x.Next(next) // The constructor has chosen not to record this request.
			}
			return built[0].Interface().(recording).recorder().around(x, next)
		}
	}
}

// Record runs next with the response held, and then calls keep if that response is one that commits. The failure is
// that of a NoRollback error, or nil. Until keep has succeeded or the route has passed, the request cannot succeed.
func (x *Exchange) Record(next Handler, keep func(*Failure) error) (hasPassed bool, err error) {
	response := x.response
	x.lifecycle().isUnrecorded.Store(true)
	response.MustHold(true)
	defer response.MustHold(false)
	err = x.finalError(x.Next(next))
	switch {
	case err != nil:
		return false, x.recordError(err, keep)
	case x.passed:
		x.lifecycle().isUnrecorded.Store(false)
		return true, nil
	case x.hasFailureStatus():
		return false, nil
	}
	return false, x.recordResponse(nil, keep)
}

var errNotRecorded = errors.New("the response has not been stored with its idempotency key, so its work cannot commit")

// recordResponse calls keep if the response is held and complete. If keep succeeds, the request may commit.
func (x *Exchange) recordResponse(failure *Failure, keep func(*Failure) error) error {
	if x.response.Released() {
		return errNotRecorded
	}
	if err := x.response.Err(); err != nil {
		return err
	}
	err := keep(failure)
	x.lifecycle().isUnrecorded.Store(err != nil)
	return err
}

// recordError writes the response to an error, to learn whether it commits. Outer middleware still gets the error.
func (x *Exchange) recordError(err error, keep func(*Failure) error) error {
	if x.response.Released() || isAbort(err) {
		return err
	}
	answer := x.answerError(err)
	if !answer.commits {
		return x.AnsweredBy(err)
	}
	failure, _ := x.classify(x.mapUnknown(err))
	if err := x.recordResponse(&failure, keep); err != nil {
		return err
	}
	return x.AnsweredBy(answer.mark(err))
}

// AnsweredBy wraps err so that the current response is sent for it, unless outer middleware writes another.
func (x *Exchange) AnsweredBy(err error) error {
	return &answeredError{error: err, restore: x.response.SetAside()}
}

// ParsedForm returns the form of a request whose raw body cannot be compared with a retry's, and nil for any
// other. A multipart body has a new boundary each time, and a form that net/http has parsed has no raw body any
// more.
func (x *Exchange) ParsedForm() (*form.Form, error) {
	if !x.isMultipart() && len(x.request.PostForm) == 0 {
		return nil, nil
	}
	return x.form()
}
