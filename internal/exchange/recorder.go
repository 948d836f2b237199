package exchange

// Package idempotency stores a response in the transaction that has produced it. That needs more than
// Before and After can do: the response to a NoRollback error is only written later, and whatever is
// not stored must not commit. This file is that package's way into a request.

import (
	"errors"
	"reflect"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/form"
)

// Recorder makes a service that embeds it middleware, which wraps the rest of a request and keeps its response.
type Recorder struct {
	around func(x *Exchange, next Handler) error
}

// NewRecorder returns a Recorder that calls around.
func NewRecorder(around func(x *Exchange, next Handler) error) Recorder { return Recorder{around} }

func (r Recorder) recorder() Recorder { return r }

type recording interface{ recorder() Recorder }

// IsRecorder reports whether a service's type embeds a Recorder.
func IsRecorder(t reflect.Type) bool { return t.Implements(reflect.TypeFor[recording]()) }

// Recording returns the middleware for a service that embeds a Recorder, and which the sequence builds.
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

// Record runs next with the response held, and then calls keep if that response is one that commits.
// Unless keep succeeds, the request rolls back, whatever outer middleware answers. It reports whether the route has passed.
func (x *Exchange) Record(next Handler, keep func() error) (hasPassed bool, err error) {
	isKept, response := false, x.response
	defer func() {
		response.MustHold(false)
		if !isKept && !hasPassed {
			x.lifecycle().fail(errNotRecorded)
		}
	}()
	response.MustHold(true)
	if err = x.finalError(x.Next(next)); err != nil {
		err = x.answerNow(err)
	}
	if err != nil || x.passed || x.hasFailureStatus() {
		return err == nil && x.passed, err
	}
	if response.Released() {
		return false, errNotRecorded
	}
	err = keep()
	isKept = err == nil
	return false, err
}

var errNotRecorded = errors.New("the response could not be stored with its idempotency key")

// answerNow writes the response to an error, to learn whether it commits. If so, it returns nil and that response stands.
func (x *Exchange) answerNow(err error) error {
	if x.response.Released() || isAbort(err) {
		return err
	}
	if x.answer(err).commits {
		return x.response.Err()
	}
	return &answeredError{error: err, restore: x.response.SetAside()}
}

// MultipartForm returns the parts of a multipart body, or nil for any other body.
func (x *Exchange) MultipartForm() (*form.Form, error) {
	if !x.isMultipart() {
		return nil, nil
	}
	return x.form()
}
