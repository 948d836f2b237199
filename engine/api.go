package engine

import (
	"errors"
	"net/http"
	"reflect"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/problem"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/compile"
)

// api implements [compile.API] and [exchange.API], where its methods are documented. The internal packages cannot
// import this one, so they use api to recognize and convert its types, such as *Context, *HTTPError and Handler.
//
// Context has the same underlying type as exchange.Exchange, so converting between their pointers costs nothing.
type api struct{ engine *Engine }

func (api) ContextType() reflect.Type { return reflect.TypeFor[*Context]() }

func (api) EventsType() reflect.Type { return reflect.TypeFor[*Events]() }

func (api) Context(x *exchange.Exchange) reflect.Value { return reflect.ValueOf((*Context)(x)) }

func (api) Error(failure exchange.Failure) error {
	public := &HTTPError{Status: failure.Status, Message: failure.Message, Cause: failure.Cause, Type: failure.Type, Extra: failure.Extra}
	for _, field := range failure.Fields {
		public.Fields = append(public.Fields, FieldError(field))
	}
	return public
}

func (api) FailureIn(err error) (exchange.Failure, error) {
	public, _ := errors.AsType[*HTTPError](err)
	if public == nil {
		return exchange.Failure{}, nil
	}
	failure := exchange.Failure{Status: public.Status, Message: public.Message, Cause: public.Cause, Type: public.Type, Extra: public.Extra}
	for _, field := range public.Fields {
		failure.Fields = append(failure.Fields, problem.Field(field))
	}
	return failure, public
}

func (api) IsInput(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[anyInput]())
}

func (api) IsForm(t reflect.Type) bool {
	// A user's struct that embeds a Form implements anyForm too, so check the package as well.
	isDeclaredHere := t.Kind() == reflect.Struct && t.PkgPath() == reflect.TypeFor[Input]().PkgPath()
	return isDeclaredHere && reflect.PointerTo(t).Implements(reflect.TypeFor[anyForm]())
}

func (api) KeepErrors(form reflect.Value, err error) {
	public, _ := errors.AsType[*HTTPError](err)
	form.Interface().(anyForm).setErrors(public.Fields)
}

func (api) Direct(handler any, params []string) exchange.Handler {
	switch h := handler.(type) {
	case Handler:
		return h.internal()
	case func(*Context) error:
		return Handler(h).internal()
	case func():
		return func(*exchange.Exchange) error { h(); return nil }
	case func() error:
		return func(*exchange.Exchange) error { return h() }
	case func(*Context):
		return func(x *exchange.Exchange) error { h((*Context)(x)); return nil }
	case func() string:
		return func(x *exchange.Exchange) error { return x.WriteText(h()) }
	case func(*Context) string:
		return func(x *exchange.Exchange) error { return x.WriteText(h((*Context)(x))) }
	case func(*Context) any:
		return func(x *exchange.Exchange) error { return x.Respond(h((*Context)(x))) }
	case func(string) string:
		return func(x *exchange.Exchange) error { return x.WriteText(h(x.Param(params[0]))) }
	case func(string, string) string:
		return func(x *exchange.Exchange) error { return x.WriteText(h(x.Param(params[0]), x.Param(params[1]))) }
	case func(*Context, string) error:
		return func(x *exchange.Exchange) error { return h((*Context)(x), x.Param(params[0])) }
	case func(*Context, string, string) error:
		return func(x *exchange.Exchange) error { return h((*Context)(x), x.Param(params[0]), x.Param(params[1])) }
	}
	return nil
}

func (api) Bare(handler any) exchange.Runner {
	switch h := handler.(type) {
	case Handler:
		return bareHandler(h)
	case func(*Context) error:
		return bareHandler(h)
	}
	return nil
}

// bareHandler lets a Handler run as an exchange.Runner, without a closure around it.
type bareHandler Handler

func (h bareHandler) Run(x *exchange.Exchange) error { return h((*Context)(x)) }

// internal returns h as an exchange.Handler, or nil if h is nil.
func (h Handler) internal() exchange.Handler {
	if h == nil {
		return nil
	}
	return func(x *exchange.Exchange) error { return h((*Context)(x)) }
}

func (api) Wrapper(middleware any) func(exchange.Handler) exchange.Handler {
	value, t := reflect.ValueOf(middleware), reflect.TypeFor[func(Handler) Handler]()
	if !value.CanConvert(t) {
		return nil
	}
	wrap := value.Convert(t).Interface().(func(Handler) Handler)
	return func(next exchange.Handler) exchange.Handler {
		return wrap(func(c *Context) error { return c.exchange().Next(next) }).internal()
	}
}

func (api) OnError(fn any) func(*exchange.Exchange, error) {
	onError := fn.(func(*Context, error))
	return func(x *exchange.Exchange, err error) { onError((*Context)(x), err) }
}

func (api) ResultFilter(fn any) exchange.ResultFilter {
	filter := fn.(func(*Context, any) (any, error))
	return func(x *exchange.Exchange, result any) (any, error) { return filter((*Context)(x), result) }
}

func (api) URLFilter(fn any) func(*exchange.Exchange, string, Params) string {
	filter := fn.(func(*Context, string, Params) string)
	return func(x *exchange.Exchange, target string, params Params) string {
		return filter((*Context)(x), target, params)
	}
}

func (a api) Mounted(handler http.Handler) (compile.MountedEngine, error) {
	inner, isEngine := handler.(*Engine)
	switch {
	case !isEngine:
		return nil, nil
	case inner.reaches(a.engine, map[*Engine]bool{}):
		return nil, diag.Errorf("an engine cannot be mounted in itself, directly or through another.").Fix("Use a group.")
	}
	return mountedEngine{inner, a.engine}, nil
}

// mountedEngine implements [compile.MountedEngine].
type mountedEngine struct{ inner, outer *Engine }

func (m mountedEngine) Build() error {
	m.outer.runner.Adopt(m.inner.runner)
	return m.inner.Build()
}

func (m mountedEngine) Check() (mistakes, warnings error) {
	v := m.inner.checked()
	return v.Mistakes, v.allWarnings()
}
