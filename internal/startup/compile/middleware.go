package compile

import (
	"cmp"
	"errors"
	"net/http"
	"reflect"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
)

// wrapper is the form to which every kind of middleware is converted. It returns nil if the user's middleware
// does.
type wrapper = func(next exchange.Handler) exchange.Handler

// layer is one planned middleware, with the line that added it.
type layer struct {
	wrap   wrapper
	source diag.Source
}

// planMiddleware plans a list of middleware, and returns the valid ones and their names. It reports a mistake at
// the call of Use, so that it appears once and not for every route.
func (p planner) planMiddleware(list []*declare.Receiver) (layers []layer, names []string) {
	for _, m := range p.resolveNames(list) {
		p.isPlanned[m] = true
		wrap, err := p.planLayer(m)
		if p.add(m.Source, "", err) {
			continue
		}
		layers = append(layers, layer{wrap, m.Source})
		names = append(names, nameOf(m))
	}
	return layers, names
}

func (c *compiler) resolveNames(list []*declare.Receiver) []*declare.Receiver {
	resolved, err := expand.Middleware(c.Registry, list)
	c.report.Keep(err)
	return resolved
}

func nameOf(m *declare.Receiver) string {
	if m.Service != nil {
		return m.Service.Type().String()
	}
	return diag.Name(m.Value)
}

// planLayer plans one middleware of any kind: a value with Before or After methods, a func(next Handler)
// Handler, net/http middleware, or any other function, which runs before the handler.
func (p planner) planLayer(m *declare.Receiver) (wrapper, error) {
	fn, isFunction := inject.Function[*exchange.Exchange](m.Value)
	if !isFunction {
		return p.planMethods(m)
	}
	if wrap := p.API.Wrapper(m.Value); wrap != nil {
		return wrap, nil
	}
	if isHTTPMiddleware(reflect.TypeOf(m.Value)) {
		return p.httpMiddleware(m).Before, nil
	}
	before, err := p.planHook(fn)
	return exchange.Around([]exchange.Handler{before}, nil), err
}

var httpHandlerType = reflect.TypeFor[http.Handler]()

// isHTTPMiddleware reports whether the function type t is net/http middleware. It also accepts named types, and
// results such as http.HandlerFunc.
func isHTTPMiddleware(t reflect.Type) bool {
	return t.NumIn() == 1 && t.NumOut() == 1 && t.In(0) == httpHandlerType && t.Out(0).Implements(httpHandlerType)
}

// httpMiddleware returns the adapter of net/http middleware, which all routes and all compilations share.
func (e *Engine) httpMiddleware(m *declare.Receiver) *exchange.HTTPMiddleware {
	if e.wrapped == nil {
		e.wrapped = map[*declare.Receiver]*exchange.HTTPMiddleware{}
	}
	if e.wrapped[m] == nil {
		e.wrapped[m] = exchange.NewHTTPMiddleware(func(next http.Handler) http.Handler {
			results := reflect.ValueOf(m.Value).Call([]reflect.Value{reflect.ValueOf(next)})
			if built := results[0].Interface(); !diag.IsNil(built) {
				return built.(http.Handler)
			}
			return nil
		})
	}
	return e.wrapped[m]
}

// planMethods plans middleware that is a value with Before or After methods.
func (p planner) planMethods(m *declare.Receiver) (wrapper, error) {
	const fix = "Give a function, a name, or a value with a Before or an After method."
	if diag.IsNil(m.Value) {
		return nil, diag.Errorf("the middleware is nil.").Fix(fix)
	}
	if err := m.Adopt(p.Services); err != nil {
		return nil, err
	}
	if exchange.IsRecorder(m.Service.Type()) {
		return p.planRecorder(m.Service)
	}
	before, beforeErr := p.planMethod(declare.Method{Receiver: m, Name: "Before"})
	p.warn(hookWarning(m.Service.Type()))
	p.isAfter = true
	after, afterErr := p.planMethod(declare.Method{Receiver: m, Name: "After"})
	switch {
	case before != nil:
		return exchange.Around([]exchange.Handler{before}, after), errors.Join(beforeErr, afterErr)
	case after != nil:
		return exchange.Around(nil, after), afterErr
	}
	return nil, cmp.Or[error](hookWarning(m.Service.Type()), diag.Errorf("a %s is no middleware.", m.Service.Type()).Fix(fix))
}

// planMethod plans a Before or After method. It returns nil if there is no such method.
func (p planner) planMethod(method declare.Method) (exchange.Handler, error) {
	fn, exists, missing := p.method(method)
	if !exists {
		return nil, nil
	}
	hook, err := p.planHook(fn)
	return hook, errors.Join(missing, err)
}

// planHook plans a function that runs before or after the handler. It may refuse the request by returning false.
func (p planner) planHook(fn function) (exchange.Handler, error) {
	calls, err := p.planLeading(fn)
	if err == nil && calls.Result != nil && calls.Result != exchange.BoolType {
		err = diag.Errorf("%s returns %s, which middleware cannot use.", fn.Name, calls.Result).
			Fix("Return nothing, an error or a bool. If it makes the middleware, call it and pass its result.")
	}
	return exchange.Hook(calls), err
}

// planEvents plans the functions of one hook, such as BeforeRequest. It reports each mistake at the line that
// added the function.
func (p planner) planEvents(event string, listeners []*declare.Receiver) (hooks []exchange.Handler) {
	for _, listener := range listeners {
		p.isPlanned[listener] = true
		fn, ok := inject.Function[*exchange.Exchange](listener.Value)
		if !ok {
			p.report.Add(listener.Source, "", diag.Errorf("%s was given a %T.", event, listener.Value).Fix("Give it a function."))
			continue
		}
		hook, err := p.planHook(fn)
		if !p.add(listener.Source, event, err) {
			hooks = append(hooks, hook)
		}
	}
	return hooks
}
