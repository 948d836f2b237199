package exchange

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/output/problem"
)

// Bind fills the struct, list or map that target points to.
func (x *Exchange) Bind(target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || !slices.Contains(boundKinds, pointer.Elem().Kind()) {
		return x.trackError(fmt.Errorf("c.Bind needs a pointer to a struct, a slice or a map, and got %T", target))
	}
	plan, err := x.program.Binder.Plan(pointer.Type().Elem())
	if err != nil {
		return x.trackError(fmt.Errorf("c.Bind cannot fill %T: %w", target, err))
	}
	return x.trackError(x.bind(plan, pointer.Elem()))
}

var boundKinds = []reflect.Kind{reflect.Struct, reflect.Slice, reflect.Array, reflect.Map}

// InputSource returns the source of an argument of type t, which is the plan's struct or a pointer to it.
func InputSource(plan *bind.Plan, t reflect.Type) Source {
	return func(x *Exchange) (reflect.Value, error) {
		argument, pointer := newArgument(t)
		return argument, x.bind(plan, pointer.Elem())
	}
}

// FormSource returns the source of an argument of type t, which is an engine.Form of the plan's struct or a pointer to one.
func FormSource(plan *bind.Plan, t reflect.Type) Source {
	return func(x *Exchange) (reflect.Value, error) {
		argument, pointer := newArgument(t)
		err := x.bind(plan, pointer.Elem().Field(0))
		failure, _ := x.program.API.FailureIn(err)
		if len(failure.Fields) == 0 || slices.ContainsFunc(failure.Fields, isOutsideForm) {
			return argument, err // There is no error, or none that a visitor could correct in the form.
		}
		x.program.API.KeepErrors(pointer, err)
		return argument, nil
	}
}

func isOutsideForm(f problem.Field) bool { return f.In != "body" && f.In != "query" }

// newArgument returns a value of type t, which is a struct or a pointer to one, and the pointer to that struct.
func newArgument(t reflect.Type) (argument, pointer reflect.Value) {
	if t.Kind() == reflect.Pointer {
		pointer = reflect.New(t.Elem())
		return pointer, pointer
	}
	pointer = reflect.New(t)
	return pointer.Elem(), pointer
}

// Fill binds the request to a new value of type t, for a constructor that takes it as input.
func (h *host) Fill(t reflect.Type) (reflect.Value, error) {
	argument, pointer := newArgument(t)
	plan, err := h.program.Binder.Plan(pointer.Type().Elem())
	if err != nil {
		return argument, fmt.Errorf("%s cannot be filled: %w", t, err)
	}
	return argument, (*Exchange)(h).bind(plan, pointer.Elem())
}

func (x *Exchange) bind(plan *bind.Plan, into reflect.Value) error {
	return x.toHTTPError(plan.Bind(boundRequest{x}, into))
}

// boundRequest is an Exchange as the binder sees it.
type boundRequest struct{ *Exchange }

func (r boundRequest) ParsedForm() (*form.Form, error) { return r.form() }

func (r boundRequest) MemoryLimit() int64 { return r.memoryLimit() }

func (r boundRequest) RefusesUnknown() ([]*bind.Plan, bool) {
	return r.endpoint.Inputs, r.endpoint.RefusesUnknown
}

func (r boundRequest) Body() ([]byte, error) {
	if err := r.checkUncompressed(); err != nil {
		return nil, err
	}
	return r.Exchange.Body()
}

// toHTTPError converts a *problem.Refusal to an *engine.HTTPError, and returns any other error as it is.
func (x *Exchange) toHTTPError(err error) error {
	if err == nil {
		return nil
	}
	if refusal, ok := errors.AsType[*problem.Refusal](err); ok {
		return x.program.API.Error(Failure{Status: refusal.Status, Message: refusal.Message, Fields: refusal.Fields})
	}
	return err
}
