package engine

import (
	"context"
	"net/http"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// Router is a group of routes under one prefix. Its settings apply to all of its routes and inner groups,
// whatever the order of the calls, and to no others: two groups with the same prefix share nothing.
type Router struct {
	registration *registration
	group        *declare.Group
}

// Handler is the form to which every handler is converted, and the one with the least overhead.
//
// Without flightgen, other handlers are called through reflection. The exceptions are an http.Handler or a function
// of its signature, and these signatures, where c is a *Context and s is one or two strings: func(c) error, func(c),
// func(c) string, func(c) any, func(c, s) error, func(), func() error, func() string and func(s) string.
type Handler func(*Context) error

// Route connects a pattern, "[METHOD|METHOD ]path", to a handler: a [Handler], an [http.Handler], the name
// of a controller's action, or any function whose arguments can be filled by type. See
// [github.com/flight/flight/net.Parse] for the syntax of patterns.
//
// The first declared route that matches wins. Routes may overlap, but one that earlier routes are certain
// to hide completely is a start-up error. If routes match the path but not the method, the response is 405,
// with the methods of all of them in Allow.
//
// An action's name that holds @controller or @action is a convention; see [Router.Controller].
//
// A result type that JSON cannot encode is a start-up error. A path parameter that does not convert to its argument's
// type gets 400, and a time without an offset is read in Config.TimeZone.
func (r *Router) Route(pattern string, handler any) *Route {
	route := &declare.Route{Group: r.group, Pattern: pattern, Handler: handler, Source: r.registration.change()}
	r.add(declare.Entry{Route: route})
	return &Route{r.registration, route}
}

func (r *Router) add(entry declare.Entry) {
	r.registration.registry().Entries = append(r.registration.registry().Entries, entry)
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
	inner := r.registration.newRouter(r.group, prefix).Use(middleware...)
	if prefix != "" && !strings.HasPrefix(prefix, "/") && !strings.HasPrefix(prefix, "(/") {
		r.registration.mistake(diag.Errorf("the prefix %q starts with neither / nor (/.", prefix).Fix("Write /%s", prefix).At(inner.group.Source))
		inner.group.Prefix = "/" + prefix
	}
	if fn != nil {
		fn(inner)
	}
	return inner
}

// Module is a part of an application that brings its own routes, controllers and services.
// Its name is the last word of its prefix, unless it has a method Name() string.
type Module interface {
	Register(*Router)
}

// Module registers a module under a prefix, and returns its group. In a module named "forum",
// aliases start with "forum:" and controllers' names with "forum/". Modules nest.
func (r *Router) Module(prefix string, m Module) *Router {
	inner := r.Group(prefix, nil)
	if diag.IsNil(m) {
		r.registration.mistake(diag.Errorf("the module at %q is nil.", prefix).Fix("Give a value with a Register method.").At(inner.group.Source))
		return inner
	}
	name := declare.LastLiteral(prefix)
	if named, ok := m.(interface{ Name() string }); ok {
		name = named.Name()
	}
	if name != "" {
		inner.group.Module, inner.group.AliasPrefix = resource.Dashed(name), name+":"
	}
	m.Register(inner)
	return inner
}

// Redirect answers a pattern with a redirect to an alias, an action, a path such as "/new/@id", or an
// absolute URL. The status is 301, 302, 303, 307 or 308. It carries over the query, and the parameters that
// the destination has. Values that the destination rejects get 404.
//
// An unknown target, a parameter that the pattern cannot supply and a loop are start-up errors. The
// destination cannot be a custom [Rule]; for that, call [Context.RedirectTo] in a handler.
func (r *Router) Redirect(pattern, aliasOrURL string, status int) *Route {
	return r.Route(pattern, declare.Redirect{To: aliasOrURL, Status: status})
}

// Rule decides in code which paths belong to a route. Paths are decoded, are relative to the group's
// prefix, and have no slash at either end. A rule never sees a path that holds %2F. Both methods must be
// safe for concurrent use.
//
// To make a URL, the engine calls Build and then Parse. A value that comes back changed is an error, and
// values that do not come back go into the query.
type Rule interface {
	// Parse returns the parameters of a request that the rule takes, and nil for any other.
	// The parameters of the host and of the prefix are the request's path values.
	// An error is answered like a handler's.
	Parse(r *http.Request, path string) (params map[string]string, err error)
	// Build returns the path for some parameters, or an error if it has none.
	Build(ctx context.Context, params map[string]string) (path string, err error)
}

// Rule connects a custom rule to a handler, in its place in the order of routes. The rule is a [Rule], a
// constructor of one that takes singletons, or a reference from Of. It is called for every method, before
// any middleware runs. The handler reads its values with [Context.Param], not by position.
func (r *Router) Rule(rule, handler any) *Route {
	ruled := r.Route("/*", handler)
	ruled.route.Rule = &declare.Receiver{Value: rule, Source: ruled.route.Source}
	return ruled
}
