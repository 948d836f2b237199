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
// The engine's own middleware also wraps 404, 405 and automatic OPTIONS.
func (r *Router) Use(middleware ...any) *Router {
	r.group.Settings.Middleware = append(r.group.Settings.Middleware, r.open.receivers(middleware...)...)
	return r
}

// RequireGuard makes it a start-up error if a route of the group does not build one of these scoped
// services before its handler runs, through its arguments or its middleware, at any depth. It is the
// service's constructor that rejects a request. Each call adds a separate requirement.
func (r *Router) RequireGuard(services ...container.Ref) *Router {
	r.group.Settings.Required = append(r.group.Settings.Required, given(r.open, slices.Clone(services)))
	return r
}

// Public is [Route.Public] for the group's routes. A RequireGuard on it, or inside it, still counts.
func (r *Router) Public() *Router {
	r.group.Settings.Public = given(r.open, true)
	return r
}

// PathTypes declares, by a value of each, the named types that the group's routes take from the path.
// Any other named string, number or bool that nothing provides is a warning: it may be a forgotten service.
func (r *Router) PathTypes(values ...any) *Router {
	r.open.change()
	for _, value := range values {
		r.group.Settings.PathTypes = append(r.group.Settings.PathTypes, given(r.open, reflect.TypeOf(value)))
	}
	return r
}

// RefuseUnknown is [Route.RefuseUnknown] for the group's routes.
func (r *Router) RefuseUnknown() *Router {
	r.group.Settings.RefuseUnknown = given(r.open, true)
	return r
}

// SniffContentType makes a response without a Content-Type get the type that net/http would detect in its
// body, instead of text/plain. It is for handlers that were written for net/http. Beware that text from
// users may then be served as HTML. A returned string and [Context.Text] stay plain text.
func (r *Router) SniffContentType() *Router {
	r.group.Settings.Sniffs = given(r.open, true)
	return r
}

// Where constrains a parameter in those of the group's routes that have it. A route's own constraint wins.
func (r *Router) Where(name, regex string) *Router {
	r.open.constrain(&r.group.Settings, name, regex)
	return r
}

// Default sets a parameter's default in those of the group's routes that have it. See [Route.Default].
func (r *Router) Default(name string, value any) *Router {
	r.open.setDefault(&r.group.Settings, name, value)
	return r
}

// Persist is [Route.Persist] for the group's routes.
func (r *Router) Persist(names ...string) *Router {
	r.open.persist(&r.group.Settings, names)
	return r
}

// Host is [Route.Host] for the group's routes.
func (r *Router) Host(pattern string) *Router {
	r.group.Settings.Host = given(r.open, pattern)
	return r
}

// Scheme is [Route.Scheme] for the group's routes.
func (r *Router) Scheme(scheme string) *Router {
	r.group.Settings.Scheme = given(r.open, scheme)
	return r
}

// Extensions is [Route.Extensions] for the group's routes.
func (r *Router) Extensions(extensions ...string) *Router {
	r.group.Settings.Extensions = given(r.open, slices.Clone(extensions))
	return r
}

// Suffix is [Route.Suffix] for the group's routes.
func (r *Router) Suffix(suffix string) *Router {
	r.group.Settings.Suffix = given(r.open, suffix)
	return r
}

// BodyLimit is [Route.BodyLimit] for the group's routes.
func (r *Router) BodyLimit(bytes int64) *Router {
	r.group.Settings.BodyLimit = given(r.open, bytes)
	return r
}

// Timeout is [Route.Timeout] for the group's routes.
func (r *Router) Timeout(limit time.Duration) *Router {
	r.group.Settings.Timeout = given(r.open, limit)
	return r
}

// Layout replaces Config.Layout for the group's routes. The empty name means no layout.
func (r *Router) Layout(name string) *Router {
	r.group.Settings.Layout = given(r.open, name)
	return r
}

// Security is [Route.Security] for the group's routes.
func (r *Router) Security(schemes ...string) *Router {
	r.group.Settings.Security = given(r.open, slices.Clone(schemes))
	return r
}

// Hide is [Route.Hide] for the group's routes.
func (r *Router) Hide() *Router {
	r.group.Settings.Hidden = given(r.open, true)
	return r
}

// Underscored makes the group's conventions write names in paths as show_items instead of show-items.
func (r *Router) Underscored() *Router {
	r.group.Settings.Underscored = given(r.open, true)
	return r
}

// AliasPrefix starts the aliases of the group's routes with a text, such as "api:", after the prefixes of outer groups.
func (r *Router) AliasPrefix(prefix string) *Router {
	r.open.change()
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
	r.group.Settings.Views = given(r.open, views)
	return r
}

// ViewValue makes a per-request value, such as {{user}}, available to the group's views, whatever a page's
// data is. The function has injected arguments, and returns the value and optionally an error, which Render
// returns. It runs when a template first uses the value, at most once for each render. An inner group's
// value replaces an outer one's.
func (r *Router) ViewValue(name string, fn any) *Router {
	r.group.Settings.ViewValues = append(r.group.Settings.ViewValues, given(r.open, declare.ViewValue{Name: name, Function: fn}))
	return r
}

// CORS sets the group's policy for requests from other origins. A preflight is answered ahead
// of all middleware, and errors carry the headers too. Methods default to each route's own.
func (r *Router) CORS(options cors.Options) *Router {
	r.group.CORS = given(r.open, options)
	return r
}

// BeforeAction adds a function with injected arguments that runs after all middleware, just before
// the handlers of the group's routes, outer groups' first. It cancels the action as middleware does.
func (r *Router) BeforeAction(fn any) *Router {
	r.group.Settings.BeforeAction = append(r.group.Settings.BeforeAction, r.open.receivers(fn)...)
	return r
}

// AfterAction adds a function that gets the result of each handler that has succeeded, inner groups'
// first, and returns it or another. For a handler that writes by itself the result is nil, and
// any other replaces what it wrote, unless that is a redirect or a 304. It does not run for
// static files, mounted handlers and redirect routes.
func (r *Router) AfterAction(fn func(c *Context, result any) (any, error)) *Router {
	if r.open.isFunction("AfterAction", fn) {
		r.group.Settings.AfterAction = append(r.group.Settings.AfterAction, fn)
	}
	return r
}

// NotFound sets the handler for requests under the group's prefix that match no route. The status is 404
// unless the handler sets another. The deepest group wins.
func (r *Router) NotFound(handler any) { r.group.NotFound = given(r.open, handler) }

// MethodNotAllowed is like [Router.NotFound], for a path that matches only with another method. The status
// 405 and the Allow header are already set.
func (r *Router) MethodNotAllowed(handler any) { r.group.MethodNotAllowed = given(r.open, handler) }

// MapError adds a function that turns a domain error, such as sql.ErrNoRows, into an *HTTPError before it is
// logged or answered. It sees the errors that would get 500, a failed commit's too, but no panic. Nil leaves
// the error as it is. Inner groups come first, and the first *HTTPError wins.
func (r *Router) MapError(fn func(error) error) *Router {
	if r.open.isFunction("MapError", fn) {
		r.group.ErrorMaps = append(r.group.ErrorMaps, fn)
	}
	return r
}

// OnError writes the response for the errors of the group's routes, and of requests under its
// prefix that have no route. The error's status is already set, and half-written output is gone.
// If fn writes nothing, the default body is sent. The deepest group wins.
func (r *Router) OnError(fn func(*Context, error)) {
	r.open.change()
	r.group.OnError = fn
	if fn == nil {
		r.group.OnError = nil // The field is an interface, which would not be nil if it held a nil function.
	}
}
