package exchange

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/form"
	"github.com/flight/flight/internal/problem"
)

// Bind fills the struct that target points to.
func (x *Exchange) Bind(target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Struct {
		return x.watch(fmt.Errorf("c.Bind needs a pointer to a struct, and got %T", target))
	}
	plan, err := x.program.Binder.Plan(pointer.Type().Elem())
	if err != nil {
		return x.watch(fmt.Errorf("c.Bind cannot fill %T: %w", target, err))
	}
	return x.watch(x.bind(plan, pointer.Elem()))
}

// InputSource gives the source of an argument of type t, which is the plan's struct or a pointer to it.
func InputSource(plan *bind.Plan, t, object reflect.Type) Source {
	return func(x *Exchange) (reflect.Value, error) {
		pointer := reflect.New(object)
		if t == object {
			return pointer.Elem(), x.bind(plan, pointer.Elem())
		}
		return pointer, x.bind(plan, pointer.Elem())
	}
}

func (x *Exchange) bind(plan *bind.Plan, into reflect.Value) error {
	return x.public(plan.Bind(boundRequest{x}, into))
}

// boundRequest is an Exchange as the binder sees it.
type boundRequest struct{ *Exchange }

func (r boundRequest) ParsedForm() (*form.Form, error) { return r.form() }

func (r boundRequest) Body() ([]byte, error) {
	if err := r.checkUncompressed(); err != nil {
		return nil, err
	}
	return r.Exchange.Body()
}

// public gives a reader's refusal the type that users know.
func (x *Exchange) public(err error) error {
	if err == nil {
		return nil
	}
	if refusal, ok := errors.AsType[*problem.Refusal](err); ok {
		return x.program.API.Error(Failure{Status: refusal.Status, Message: refusal.Message, Fields: refusal.Fields})
	}
	return err
}
