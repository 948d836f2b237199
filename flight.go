// Package flight is a web framework on net/http. Handlers are plain functions: it fills their
// arguments by type, sends their results, and checks all of it at start-up.
//
//	flight.Route("GET /hello/@name", func(name string) string { return "hello " + name })
//	err := flight.Start("127.0.0.1:8080")
//
// The functions here act on the default engine, [App]. [New] returns an independent one.
// The repository's docs/tutorial.md leads from here to a tested service with a database.
//
// # Methods
//
// The types here are aliases, so their methods are documented in package engine, under
// [engine.Context], [engine.Router] and [engine.Engine]:
//
//	go doc github.com/flight/flight/engine.Context
//	go doc github.com/flight/flight/engine.Router
//	go doc github.com/flight/flight/engine.Engine
//	go doc github.com/flight/flight/engine.Router.MapError
//
// These are the most used methods of a [Context]:
//
//   - The request: [engine.Context.Param], [engine.Context.Query], [engine.Context.Bind],
//     [engine.Context.Cookie], [engine.Context.Request], [engine.Context.Context]
//   - The response: [engine.Context.JSON], [engine.Context.Render], [engine.Context.Status],
//     [engine.Context.Header], [engine.Context.SetCookie]
//   - Links and redirects: [engine.Context.URL], [engine.Context.RedirectTo], [engine.Context.Redirect]
//
// These are the most used methods of a [Router]. An [Engine] embeds a Router, so it has them too:
//
//   - Routes: [engine.Router.Get], [engine.Router.Post], [engine.Router.Route], [engine.Router.Group],
//     [engine.Router.Resource], [engine.Router.Mount]
//   - Middleware: [engine.Router.Use], [engine.Router.CORS], [engine.Router.Timeout]
//   - Dependency injection: [engine.Router.Provide], [engine.Router.ProvideScoped]
//   - Errors: [engine.Router.MapError], [engine.Router.OnError], [engine.Router.NotFound]
//   - Templates and files: [engine.Router.Views], [engine.Router.ViewValue], [engine.Router.Static]
//   - Background work: [engine.Router.On], [engine.Router.Worker], [engine.Router.Every]
//
// Only an [Engine] has these:
//
//   - Serving: [engine.Engine.Run], [engine.Engine.Start], [engine.Engine.Shutdown]
//   - Tests: [engine.Engine.Override], [engine.Engine.Check]
package flight

import (
	"io/fs"
	"net/http"

	"github.com/flight/flight/container"
	"github.com/flight/flight/engine"
)

type (
	// Engine is an application: its settings, routes and services.
	// It has the methods of a [Router], and those of [engine.Engine], such as [engine.Engine.Run],
	// [engine.Engine.Start] and [engine.Engine.Override]. To list the latter:
	//
	//	go doc github.com/flight/flight/engine.Engine
	Engine = engine.Engine
	// Config holds an engine's settings.
	// Its fields are those of [engine.Config]:
	//
	//	go doc github.com/flight/flight/engine.Config
	Config = engine.Config
	// Router is a group of routes under one prefix.
	// Its methods are those of [engine.Router], such as [engine.Router.Get], [engine.Router.Group],
	// [engine.Router.Use], [engine.Router.Provide] and [engine.Router.MapError]. To list them all:
	//
	//	go doc github.com/flight/flight/engine.Router
	Router = engine.Router
	// RouteInfo describes a route. See [engine.RouteInfo].
	RouteInfo = engine.RouteInfo
	// Context is one request and its response.
	// Its methods are those of [engine.Context], such as [engine.Context.Param], [engine.Context.Query],
	// [engine.Context.JSON], [engine.Context.Render] and [engine.Context.RedirectTo]. To list them all:
	//
	//	go doc github.com/flight/flight/engine.Context
	Context = engine.Context
	// Response is the response writer, which holds its output until the request commits. See [engine.Response].
	Response = engine.Response
	// Handler is the fastest form of handler, func(*Context) error. See [engine.Handler].
	Handler = engine.Handler
	// Input marks a struct that is filled from the request and validated. [engine.Input] describes the tags, the
	// accepted formats and the validation rules:
	//
	//	go doc github.com/flight/flight/engine.Input
	Input = engine.Input
	// Events collects the events of a request, for the listeners that run after its commit. See [engine.Events.Emit]
	// and [engine.Router.On].
	Events = engine.Events
	// HTTPError is an error that is meant for the client. See [engine.HTTPError].
	HTTPError = engine.HTTPError
	// FieldError describes one invalid value in a request. See [engine.FieldError].
	FieldError = engine.FieldError
	// Reply describes a response, for OpenAPI.
	Reply = engine.Reply
	// Module is a part of an application.
	Module = engine.Module
	// Rule decides in code which paths belong to a route.
	Rule = engine.Rule
	// Params are the values from which a URL is built.
	Params = engine.Params
	// Optional is a field of an input that is absent, null or a value, as a PATCH needs. See [engine.Optional]:
	//
	//	go doc github.com/flight/flight/engine.Optional
	Optional[T any] = engine.Optional[T]
	// Form is an input together with its invalid fields, for showing a form again. See [engine.Form]:
	//
	//	go doc github.com/flight/flight/engine.Form
	Form[T any] = engine.Form[T]
)

var app = engine.New()

// New returns an engine that shares nothing with any other.
func New() *Engine { return engine.New() }

// App returns the default engine.
func App() *Engine { return app }

// Route registers a handler for a pattern of the form "[METHOD|METHOD ]path". See [engine.Router.Route].
func Route(pattern string, handler any) *engine.Route { return app.Route(pattern, handler) }

// Get registers a handler for GET and HEAD requests to a path.
func Get(path string, handler any) *engine.Route { return app.Get(path, handler) }

// Post registers a handler for POST requests to a path.
func Post(path string, handler any) *engine.Route { return app.Post(path, handler) }

// Put registers a handler for PUT requests to a path.
func Put(path string, handler any) *engine.Route { return app.Put(path, handler) }

// Patch registers a handler for PATCH requests to a path.
func Patch(path string, handler any) *engine.Route { return app.Patch(path, handler) }

// Delete registers a handler for DELETE requests to a path.
func Delete(path string, handler any) *engine.Route { return app.Delete(path, handler) }

// Group declares routes under a prefix, with their middleware.
func Group(prefix string, fn func(*Router), middleware ...any) *Router {
	return app.Group(prefix, fn, middleware...)
}

// Resource registers routes for the REST methods of a controller. See [engine.Router.Resource].
func Resource(path string, controller any) *engine.Resource { return app.Resource(path, controller) }

// Static serves files under a prefix on the default engine. See [engine.Router.Static].
func Static(prefix string, files fs.FS) *engine.Static { return app.Static(prefix, files) }

// Mount passes every request under a prefix to a handler, on the default engine. See [engine.Router.Mount].
func Mount(prefix string, handler http.Handler) *engine.Route { return app.Mount(prefix, handler) }

// Use adds middleware to every request.
func Use(middleware ...any) *Router { return app.Use(middleware...) }

// Provide registers singleton services, as constructors or as values. See [engine.Router.Provide].
func Provide(providers ...any) { app.Provide(providers...) }

// ProvideScoped registers services that are built at most once per request. See [engine.Router.ProvideScoped].
func ProvideScoped(constructors ...any) { app.ProvideScoped(constructors...) }

// NotFound sets the handler for requests that no route matches.
func NotFound(handler any) { app.NotFound(handler) }

// URL builds the URL of a target: a route's alias, or an action such as "post/view".
func URL(target string, params ...Params) (string, error) { return app.URL(target, params...) }

// Start serves on an address until SIGINT or SIGTERM, then shuts down gracefully and returns nil.
func Start(addr string) error { return app.Start(addr) }

// Run runs the command that the program's arguments name. The default command serves HTTP. See [engine.Engine.Run].
func Run() { app.Run() }

// Error returns an error that responds to a request with the given status and message.
func Error(status int, message string) *HTTPError { return engine.Error(status, message) }

// NoRollback returns an error that reaches the client as err would, but after which the request's work commits.
func NoRollback(err error) error { return engine.NoRollback(err) }

// PublicError returns the part of err that is safe to show to a client. Its Message is never empty.
func PublicError(err error) *HTTPError { return engine.PublicError(err) }

// InOrder marks a listener for [engine.Router.On], so that it is called for one event at a time, in the order in
// which the events were queued.
func InOrder(listener any) any { return engine.InOrder(listener) }

// As provides a constructor's result, or a value, under the type T.
func As[T any](provider any) container.Binding { return container.As[T](provider) }

// Into adds a constructor's result, a value or a service from [Of] to the service []T, in the order of the calls of Provide.
// An item has the lifetime of the call that adds it, and is shut down and health-checked like any service.
// A list without items is not provided.
func Into[T any](provider any) container.Item { return container.Into[T](provider) }

// Of refers to the service of type T, as a controller or as middleware.
func Of[T any]() container.Ref { return container.Of[T]() }

// Resolve returns the service of type T, from a *Context or an *Engine.
func Resolve[T any](from engine.Resolver) (T, error) { return engine.Resolve[T](from) }
