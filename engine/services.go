package engine

import (
	"reflect"

	"github.com/samber/do/v2"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/serving/exchange"
)

// Provide adds singletons to the engine. A constructor returns T or (T, error), and its
// arguments are other services. Anything else is a ready value.
func (r *Router) Provide(providers ...any) { r.provide(container.Singleton, providers) }

// ProvideTransient adds services that are built anew at each use.
func (r *Router) ProvideTransient(constructors ...any) { r.provide(container.Transient, constructors) }

// ProvideScoped adds services that are built at most once a request, and only if asked for.
// A constructor may also take the request's *Context, and may return (T, func(error) error, error).
// That finish function runs before the response leaves, and gets nil if the request succeeded.
// If it fails, the client gets 500. Package sqltx has such a constructor for transactions.
func (r *Router) ProvideScoped(constructors ...any) { r.provide(container.Scoped, constructors) }

func (r *Router) provide(lifetime container.Lifetime, providers []any) {
	r.open.change()
	r.open.engine.services.Provide(lifetime, providers...)
}

// Override replaces services, whatever the order of the calls. It is meant for tests.
func (e *Engine) Override(providers ...any) {
	e.registry.NoteOverride(e.open.change(), e.services.Services())
	e.services.Override(providers...)
}

// Injector returns the do.Injector under the engine's services. What is provided there is injectable too.
func (e *Engine) Injector() do.Injector { return e.services.Injector() }

// Resolver is a *Context or an *Engine.
type Resolver interface {
	resolve(reflect.Type) (reflect.Value, error)
}

// Resolve returns the service of type T. Only a *Context can give a scoped one.
func Resolve[T any](from Resolver) (T, error) {
	var service T
	value, err := from.resolve(reflect.TypeFor[T]())
	if err == nil {
		service, _ = reflect.TypeAssert[T](value) // it fails only for a nil interface, which service is
	}
	return service, err
}

func (e *Engine) resolve(t reflect.Type) (reflect.Value, error) {
	service, err := exchange.LookUp(e.services, t)
	if err != nil {
		return reflect.Value{}, err
	}
	return service.Get(nil, nil)
}
