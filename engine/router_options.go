package engine

import (
	"html/template"
	"io/fs"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/startup/declare"
)

// Use adds middleware, which may be:
//   - a func(next Handler) Handler;
//   - a func(http.Handler) http.Handler;
//   - a function with injected arguments, which runs first and stops the request by an error,
//     by writing a response, or by returning false;
//   - a value with Before or After methods of that kind, or a reference from Of to one;
//   - a name given to [Engine.Middleware].
//
// An injected function returns nothing, an error, a bool, or both. Returning false answers 403. Unlike a handler, it
// may take only the first few path parameters. Calling [Context.Status] counts as writing a response, but setting a
// header does not. Middleware that ignores an error, such as that of [Context.Bind], stops the request with it. To go
// on after one, use an injected function that returns true.
//
// A func(http.Handler) http.Handler is built once, and its writer and request reach the handler. An After method may
// still change or refuse the response. If middleware turns a success into an error, by returning one or by setting a
// status of 400 or more, the client gets neither the success's body nor its cookies.
//
// The engine's middleware runs once for a request that is passed on to the next route, and that of groups and routes
// runs for each route that is tried. Only the engine's runs for 404, 405 and automatic OPTIONS, where [Context.Route]
// is zero, and for a request that declares a body past the limit. None runs for an unsafe or overlong path, or for a
// CORS preflight to a route or to static files.
func (r *Router) Use(middleware ...any) *Router {
	r.group.Settings.Middleware = append(r.group.Settings.Middleware, r.registration.receivers(middleware...)...)
	return r
}

// RequireGuard makes it a start-up error if a route of the group does not build one of these scoped
// services before its handler runs, through its arguments or its middleware, at any depth. It is the
// service's constructor that rejects a request. Each call adds a separate requirement.
//
// It covers all that the group declares: routes, resources, conventions, rules, redirects, mounts and static files.
// On the engine, it also covers what [Engine.Update] adds. A function given to NotFound, MethodNotAllowed or CatchAll
// needs no guard, and neither does a route that shares the group's prefix but is declared outside it. A guard refuses
// a request by returning an error or by writing a response, and is built before a function's other services.
//
// A guard counts if it is an argument of the handler, of its controller's constructor, of middleware, or of a Before,
// BeforeAction or BeforeRequest function, or if a scoped or transient service of those needs it. These do not count:
// Resolve inside a function, a wrapping middleware's own test, After and AfterRequest, and the guards inside a
// mounted engine. To rely on those of a mounted engine, call Public on the mount. Override does not change the
// result, so a test with mocks finds what production would.
func (r *Router) RequireGuard(services ...container.Ref) *Router {
	r.group.Settings.Required = append(r.group.Settings.Required, withSource(r.registration, slices.Clone(services)))
	return r
}

// Public is [Route.Public] for the group's routes. A RequireGuard on it, or inside it, still counts.
func (r *Router) Public() *Router {
	r.group.Settings.Public = withSource(r.registration, true)
	return r
}

// PathTypes declares, by a value of each, the named types that the group's routes take from the path.
// Any other named string, number or bool that nothing provides is a warning: it may be a forgotten service.
//
// A type with UnmarshalText, and one such as time.Duration, need not be declared.
func (r *Router) PathTypes(values ...any) *Router {
	r.registration.change()
	for _, value := range values {
		r.group.Settings.PathTypes = append(r.group.Settings.PathTypes, withSource(r.registration, reflect.TypeOf(value)))
	}
	return r
}

// RefuseUnknown is [Route.RefuseUnknown] for the group's routes.
func (r *Router) RefuseUnknown() *Router {
	r.group.Settings.RefuseUnknown = withSource(r.registration, true)
	return r
}

// SniffContentType makes a response without a Content-Type get the type that net/http would detect in its
// body, instead of text/plain. It is for handlers that were written for net/http. Beware that text from
// users may then be served as HTML. A returned string and [Context.Text] stay plain text.
func (r *Router) SniffContentType() *Router {
	r.group.Settings.Sniffs = withSource(r.registration, true)
	return r
}

// Where constrains a parameter in those of the group's routes that have it. A route's own constraint wins.
func (r *Router) Where(name, regex string) *Router {
	r.registration.constrain(&r.group.Settings, name, regex)
	return r
}

// Default sets a parameter's default in those of the group's routes that have it. See [Route.Default].
func (r *Router) Default(name string, value any) *Router {
	r.registration.setDefault(&r.group.Settings, name, value)
	return r
}

// Persist is [Route.Persist] for the group's routes.
func (r *Router) Persist(names ...string) *Router {
	r.registration.persist(&r.group.Settings, names)
	return r
}

// Host is [Route.Host] for the group's routes.
func (r *Router) Host(pattern string) *Router {
	r.group.Settings.Host = withSource(r.registration, pattern)
	return r
}

// Scheme is [Route.Scheme] for the group's routes.
func (r *Router) Scheme(scheme string) *Router {
	r.group.Settings.Scheme = withSource(r.registration, scheme)
	return r
}

// Extensions is [Route.Extensions] for the group's routes.
func (r *Router) Extensions(extensions ...string) *Router {
	r.group.Settings.Extensions = withSource(r.registration, slices.Clone(extensions))
	return r
}

// Suffix is [Route.Suffix] for the group's routes.
func (r *Router) Suffix(suffix string) *Router {
	r.group.Settings.Suffix = withSource(r.registration, suffix)
	return r
}

// BodyLimit is [Route.BodyLimit] for the group's routes.
func (r *Router) BodyLimit(bytes int64) *Router {
	r.group.Settings.BodyLimit = withSource(r.registration, bytes)
	return r
}

// Timeout is [Route.Timeout] for the group's routes.
func (r *Router) Timeout(limit time.Duration) *Router {
	r.group.Settings.Timeout = withSource(r.registration, limit)
	return r
}

// Layout replaces Config.Layout for the group's routes. The empty name means no layout.
func (r *Router) Layout(name string) *Router {
	r.group.Settings.Layout = withSource(r.registration, name)
	return r
}

// Security is [Route.Security] for the group's routes.
func (r *Router) Security(schemes ...string) *Router {
	r.group.Settings.Security = withSource(r.registration, slices.Clone(schemes))
	return r
}

// Hide is [Route.Hide] for the group's routes.
func (r *Router) Hide() *Router {
	r.group.Settings.Hidden = withSource(r.registration, true)
	return r
}

// Underscored makes the group's conventions write names in paths as show_items instead of show-items.
func (r *Router) Underscored() *Router {
	r.group.Settings.Underscored = withSource(r.registration, true)
	return r
}

// AliasPrefix starts the aliases of the group's routes with a text, such as "api:", after the prefixes of outer groups.
func (r *Router) AliasPrefix(prefix string) *Router {
	r.registration.change()
	r.group.AliasPrefix = prefix
	return r
}

// Views sets the html/template files of the group's routes, and functions for them in addition to url.
// Files under layouts/ wrap a page, which they include as "content", and those under partials/ can be
// included anywhere. They are parsed at start-up and, in Debug, again for each request.
func (r *Router) Views(files fs.FS, funcs ...template.FuncMap) *Router {
	views := declare.Views{Files: files, Funcs: template.FuncMap{}}
	for _, more := range funcs {
		maps.Copy(views.Funcs, more)
	}
	r.group.Settings.Views = withSource(r.registration, views)
	return r
}

// ViewValue makes a per-request value, such as {{user}}, available to the group's views, whatever a page's
// data is. The function has injected arguments, and returns the value and optionally an error, which Render
// returns. It runs when a template first uses the value, at most once for each render. An inner group's
// value replaces an outer one's.
//
// The arguments are those of middleware, such as services, the context and the parameters of the group's prefix.
// They are checked at start-up. Since the function runs only when a template uses it, it does not count for
// [Router.RequireGuard]. The value is available to the group's routes, its inner groups, NotFound and OnError.
//
// Views that several groups share may use a value of any of them, but Render fails on a route whose group lacks it.
// If a value fails in the page of OnError, the default error page is sent. After a failed commit, a scoped service
// that has not been built yet can no longer be built.
func (r *Router) ViewValue(name string, fn any) *Router {
	r.group.Settings.ViewValues = append(r.group.Settings.ViewValues, withSource(r.registration, declare.ViewValue{Name: name, Function: fn}))
	return r
}

// CORS sets the group's policy for requests from other origins. A preflight is answered ahead
// of all middleware, and errors carry the headers too. Methods default to each route's own.
//
// A preflight gets 204 under the policy of the route that it asks about. A response that comes from no route, such as
// a 404 or a refusal by BeforeRequest, has the policy of the deepest group whose prefix fits. AllowedOrigins is
// required unless AllowOriginFunc is set. AllowCredentials with "*", "https://*" or "null" is a start-up error.
func (r *Router) CORS(options cors.Options) *Router {
	r.group.CORS = withSource(r.registration, options)
	return r
}

// BeforeAction adds a function with injected arguments that runs after all middleware, just before
// the handlers of the group's routes, outer groups' first. It stops the request as middleware does, and
// then the later BeforeAction functions do not run.
func (r *Router) BeforeAction(fn any) *Router {
	r.group.Settings.BeforeAction = append(r.group.Settings.BeforeAction, r.registration.receivers(fn)...)
	return r
}

// AfterAction adds a function that gets the result of each handler that has succeeded, inner groups'
// first, and returns it or another. For a handler that writes by itself the result is nil, and
// any other replaces what it wrote, unless that is a redirect or a 304. It does not run for
// static files, mounted handlers and redirect routes.
func (r *Router) AfterAction(fn func(c *Context, result any) (any, error)) *Router {
	if r.registration.isFunction("AfterAction", fn) {
		r.group.Settings.AfterAction = append(r.group.Settings.AfterAction, fn)
	}
	return r
}

// NotFound sets the handler for requests under the group's prefix that match no route. The status is 404
// unless the handler sets another. The deepest group wins.
func (r *Router) NotFound(handler any) { r.group.NotFound = withSource(r.registration, handler) }

// MethodNotAllowed is like [Router.NotFound], for a path that matches only with another method. The status
// 405 and the Allow header are already set.
func (r *Router) MethodNotAllowed(handler any) {
	r.group.MethodNotAllowed = withSource(r.registration, handler)
}

// MapError adds a function that turns a domain error, such as sql.ErrNoRows, into an *HTTPError before it is
// logged or answered. It sees the errors that would get 500, a failed commit's too, but no panic. Nil leaves
// the error as it is. Inner groups come first, and the first *HTTPError wins.
//
// It also sees the errors of constructors. A mounted engine uses only its own functions. Flight middleware and finish
// functions see the error as it was returned, so use AfterRequest or net/http middleware to see the final status. In
// OnError, errors.Is finds both the original and the mapped error.
func (r *Router) MapError(fn func(error) error) *Router {
	if r.registration.isFunction("MapError", fn) {
		r.group.ErrorMaps = append(r.group.ErrorMaps, fn)
	}
	return r
}

// OnError writes the response for the errors of the group's routes, and of requests under its
// prefix that have no route. The error's status is already set, and half-written output is gone.
// If fn writes nothing, the default body is sent. The deepest group wins.
func (r *Router) OnError(fn func(*Context, error)) {
	r.registration.change()
	r.group.OnError = fn
	if fn == nil {
		r.group.OnError = nil // The field is an interface, which would not be nil if it held a nil function.
	}
}
