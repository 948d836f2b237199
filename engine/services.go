package engine

import (
	"reflect"

	"github.com/samber/do/v2"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/serving/exchange"
)

// Provide adds singletons. A provider is a constructor, which takes other services and returns T or
// (T, error), or else a ready value. Singletons that routes need are built by [Engine.Build], and the
// others on first use. Services belong to the whole engine, even when a group or a module provides them.
//
// Types match exactly. Use [container.As] to provide a value under an interface, and [container.Into] to
// add it to a list. *Engine and zerolog.Logger are always provided, and so is *slog.Logger unless you provide one.
//
// At shutdown, after the last request and worker, singletons stop one by one, each before those that it uses.
// The engine calls a Shutdown method, with or without a context and an error, or else Close() or
// Close(ctx) error. Ready values are stopped too. One failure does not keep the others from stopping.
func (r *Router) Provide(providers ...any) { r.provide(container.Singleton, providers) }

// ProvideTransient adds services that are built anew at each use. They are never closed.
func (r *Router) ProvideTransient(constructors ...any) { r.provide(container.Transient, constructors) }

// ProvideScoped adds services that are built at most once per request, and only if something asks for them.
//
// Besides services, a constructor may take the request's *Context, *Events, context.Context, *http.Request
// or http.ResponseWriter, or an input. It may refuse the request by returning an [Error].
//
// # Finish functions
//
// Scoped services are not closed. To clean up, a constructor returns (T, func(error) error, error).
// That finish function gets the request's outcome, which is nil after a success. Package sqltx uses
// this to commit or roll back a transaction.
//
// Finish functions run once, in reverse order of construction, after all middleware and before the
// response is complete. If one fails, the remaining ones get an error, and the client gets 500, unless
// [Router.MapError] chooses another status.
//
// If your own code answers a failure with a success, that response is sent, but the outcome is still an error.
// This happens with an OnError that answers 200, or middleware that answers 202 and leaves the handler running.
//
// # The constructor's context
//
// The context ends when the client leaves, a deadline passes, a stream is shut down, or the answer to a
// HEAD request is known. Middleware that cancels its own context does not end it. Once the commit has begun, nothing does.
func (r *Router) ProvideScoped(constructors ...any) { r.provide(container.Scoped, constructors) }

func (r *Router) provide(lifetime container.Lifetime, providers []any) {
	r.registration.change()
	r.registration.engine.services.Provide(lifetime, providers...)
}

// Override replaces services, and is meant for tests. Call it before Build, either before or after the call
// that provides them. A constructor keeps the lifetime of the service that it replaces, and a list is replaced as a whole.
func (e *Engine) Override(providers ...any) {
	e.registry.NoteOverride(e.registration.change(), e.services.Services())
	e.services.Override(providers...)
}

// Injector returns the do.Injector beneath the engine's services. What is provided there is injectable too.
// To make a service visible to do.Invoke, provide it with [container.As]. The default *slog.Logger is not visible there.
func (e *Engine) Injector() do.Injector { return e.services.Injector() }

// Resolver is a *Context or an *Engine.
type Resolver interface {
	resolve(reflect.Type) (reflect.Value, error)
}

// Resolve returns the service of type T. A scoped service can be resolved only from a *Context.
func Resolve[T any](from Resolver) (T, error) {
	var service T
	value, err := from.resolve(reflect.TypeFor[T]())
	if err == nil {
		service, _ = reflect.TypeAssert[T](value) // This fails only for a nil interface, and then the zero T is right.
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
