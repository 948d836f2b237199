package engine

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-chi/cors"

	"github.com/flight/flight/internal/diag"
)

// Router is a group of routes under one prefix. Its settings reach all of its routes and inner
// groups, whatever the order of the calls, and no others.
type Router struct {
	registration *registration
	parent       *Router
	prefix       string
	source       diag.Source
	nestedIn     *Resource // whose member's parameter stands before prefix
	aliasPrefix  string
	module       string // its name, if it is one
	settings     settings

	cors             *declared[cors.Options]
	notFound         *declared[any]
	methodNotAllowed *declared[any]
	static           *Static
	onError          func(*Context, error)
}

func (e *Engine) newRouter(parent *Router, prefix string, open *registration) *Router {
	r := &Router{registration: open, parent: parent, prefix: prefix, source: open.change()}
	e.registry.routers = append(e.registry.routers, r)
	return r
}

// Route connects a pattern, "[METHOD|METHOD ]path", to a handler: a [Handler], an http.Handler,
// or any function whose arguments can be filled by type. The first declared route that fits wins.
func (r *Router) Route(pattern string, handler any) *Route {
	route := &Route{router: r, pattern: pattern, handler: handler, source: r.registration.change()}
	r.declare(route)
	return route
}

func (r *Router) declare(d declaration) {
	registry := &r.registration.engine.registry
	registry.declarations = append(registry.declarations, d)
}

// Get is Route for GET, and so for HEAD.
func (r *Router) Get(path string, handler any) *Route {
	return r.Route(http.MethodGet+" "+path, handler)
}

// Post is Route for POST.
func (r *Router) Post(path string, handler any) *Route {
	return r.Route(http.MethodPost+" "+path, handler)
}

// Put is Route for PUT.
func (r *Router) Put(path string, handler any) *Route {
	return r.Route(http.MethodPut+" "+path, handler)
}

// Patch is Route for PATCH.
func (r *Router) Patch(path string, handler any) *Route {
	return r.Route(http.MethodPatch+" "+path, handler)
}

// Delete is Route for DELETE.
func (r *Router) Delete(path string, handler any) *Route {
	return r.Route(http.MethodDelete+" "+path, handler)
}

// Group makes a router for the routes under a prefix, which may be empty or hold parameters.
// It calls fn with it, unless fn is nil.
func (r *Router) Group(prefix string, fn func(*Router), middleware ...any) *Router {
	group := r.registration.engine.newRouter(r, prefix, r.registration).Use(middleware...)
	if prefix != "" && !strings.HasPrefix(prefix, "/") && !strings.HasPrefix(prefix, "(/") {
		r.registration.mistake(diag.Errorf("the prefix %q starts with neither / nor (/.", prefix).Fix("Write /%s", prefix).At(group.source))
		group.prefix = "/" + prefix
	}
	if fn != nil {
		fn(group)
	}
	return group
}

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
	r.settings.use(r.registration, middleware)
	return r
}

// Where constrains a parameter in those of the group's routes that have it.
func (r *Router) Where(name, regex string) *Router {
	r.settings.constrain(r.registration, name, regex)
	return r
}

// Default gives a parameter its default in those of the group's routes that have it.
func (r *Router) Default(name string, value any) *Router {
	r.settings.setDefault(r.registration, name, value)
	return r
}

// BodyLimit is [Route.BodyLimit] for the group's routes.
func (r *Router) BodyLimit(bytes int64) *Router {
	r.settings.bodyLimit = declare(r.registration, bytes)
	return r
}

// Timeout is [Route.Timeout] for the group's routes.
func (r *Router) Timeout(limit time.Duration) *Router {
	r.settings.timeout = declare(r.registration, limit)
	return r
}

// CORS sets the group's policy for requests from other origins. A preflight is answered ahead
// of all middleware, and errors carry the headers too. Methods default to each route's own.
func (r *Router) CORS(options cors.Options) *Router {
	r.cors = declare(r.registration, options)
	return r
}

// NotFound answers requests under the group's prefix that no route fits, with 404 unless the
// handler sets another status. The deepest group wins.
func (r *Router) NotFound(handler any) { r.notFound = declare(r.registration, handler) }

// MethodNotAllowed is like NotFound, for a path that fits with another method. Allow is already set.
func (r *Router) MethodNotAllowed(handler any) {
	r.methodNotAllowed = declare(r.registration, handler)
}

// OnError writes the response for the errors of the group's routes, and of requests under its
// prefix that have no route. The error's status is already set, and half-written output is gone.
// If fn writes nothing, the default body is sent. The deepest group wins.
func (r *Router) OnError(fn func(*Context, error)) {
	r.registration.change()
	r.onError = fn
}

// path gives the prefixes of the router and its parents, joined.
func (r *Router) path() string {
	if r.parent == nil {
		return r.prefix
	}
	outer := r.parent.path()
	if r.nestedIn != nil {
		outer = strings.TrimRight(outer, "/") + "/@" + r.nestedIn.parentParam()
	}
	if r.prefix == "" {
		return outer
	}
	return strings.TrimRight(outer, "/") + r.prefix
}

// lineage lists the engine's router first, and r last.
func (r *Router) lineage() []*Router {
	var routers []*Router
	for ; r != nil; r = r.parent {
		routers = append(routers, r)
	}
	slices.Reverse(routers)
	return routers
}
