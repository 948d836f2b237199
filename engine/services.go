package engine

import (
	"context"
	"fmt"
	"net/http"
	"reflect"

	"github.com/samber/do/v2"

	"github.com/flight/flight/container"
)

// Provide adds singletons to the engine. A constructor returns T or (T, error), and its
// arguments are other services. Anything else is a ready value.
func (r *Router) Provide(providers ...any) { r.provide(container.Singleton, providers) }

// ProvideTransient adds services that are built anew at each use.
func (r *Router) ProvideTransient(constructors ...any) { r.provide(container.Transient, constructors) }

// ProvideScoped adds services that are built at most once a request, and only if asked for.
// A constructor may also take the request's *Context, and may return (T, func(error) error, error).
// That finish function runs before the response leaves, and gets nil if the request succeeded.
// If it fails, the client gets 500.
func (r *Router) ProvideScoped(constructors ...any) { r.provide(container.Scoped, constructors) }

func (r *Router) provide(lifetime container.Lifetime, providers []any) {
	r.registration.change()
	r.registration.engine.services.Provide(lifetime, providers...)
}

// Override replaces services, whatever the order of the calls. It is meant for tests.
func (e *Engine) Override(providers ...any) {
	e.registration.change()
	e.services.Override(providers...)
}

// Injector gives the do.Injector under the engine's services. What is provided there is injectable too.
func (e *Engine) Injector() do.Injector { return e.services.Injector() }

// Resolver is a *Context or an *Engine.
type Resolver interface {
	resolve(reflect.Type) (reflect.Value, error)
}

// Resolve gives the service of type T. Only a *Context can give a scoped one.
func Resolve[T any](from Resolver) (T, error) {
	var service T
	value, err := from.resolve(reflect.TypeFor[T]())
	if err == nil {
		service, _ = reflect.TypeAssert[T](value) // it fails only for a nil interface, which service is
	}
	return service, err
}

func (e *Engine) resolve(t reflect.Type) (reflect.Value, error) {
	service, err := e.lookup(t)
	if err != nil {
		return reflect.Value{}, err
	}
	return service.Get(nil, nil)
}

func (c *Context) resolve(t reflect.Type) (reflect.Value, error) {
	if part := requestPart(t); part != nil {
		return part(c)
	}
	service, err := c.program.engine.lookup(t)
	if err != nil {
		return reflect.Value{}, err
	}
	return c.service(service)
}

func (e *Engine) lookup(t reflect.Type) (*container.Service, error) {
	if service, ok := e.services.Lookup(t); ok {
		return service, nil
	}
	return nil, fmt.Errorf("flight.Resolve %w", e.services.Unprovided(t))
}

func (c *Context) service(service *container.Service) (reflect.Value, error) {
	return service.Get(&c.use().scope, (*serviceHost)(c))
}

// requestTypes are the parts of a request that handlers and scoped constructors can ask for.
var requestTypes = []reflect.Type{
	reflect.TypeFor[*Context](),
	reflect.TypeFor[context.Context](),
	reflect.TypeFor[http.ResponseWriter](),
	reflect.TypeFor[*http.Request](),
}

func requestPart(t reflect.Type) argumentSource {
	switch t {
	case reflect.TypeFor[*Context]():
		return func(c *Context) (reflect.Value, error) { return reflect.ValueOf(c), nil }
	case reflect.TypeFor[context.Context]():
		return func(c *Context) (reflect.Value, error) { return reflect.ValueOf(c.Context()), nil }
	case reflect.TypeFor[http.ResponseWriter]():
		return func(c *Context) (reflect.Value, error) { return reflect.ValueOf(c.response), nil }
	case reflect.TypeFor[*http.Request]():
		return func(c *Context) (reflect.Value, error) { return reflect.ValueOf(c.plainRequest()), nil }
	}
	return nil
}

// serviceHost is a Context as the container sees it.
type serviceHost Context

func (h *serviceHost) Context() context.Context { return h.request.Context() }

func (h *serviceHost) Supply(t reflect.Type) reflect.Value {
	value, _ := requestPart(t)((*Context)(h)) // a part of the request is always there
	return value
}
