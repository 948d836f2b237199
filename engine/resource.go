package engine

import (
	"time"

	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// Resource is the REST routes of one controller. Its methods set options, and chain.
type Resource struct {
	router   *Router
	declared *declare.Resource
	routes   map[string]*Route
}

// Resource connects those of the methods Index, Create, Store, Show, Edit, Update and Destroy that
// a controller has. The controller is a value, a constructor, or a reference from Of.
func (r *Router) Resource(path string, controller any) *Resource {
	inner := r.Group(path, nil)
	declared := &declare.Resource{Group: inner.group, Controller: r.open.receivers(controller)[0]}
	r.add(declare.Entry{Resource: declared})
	return &Resource{inner, declared, map[string]*Route{}}
}

// Resource nests a resource under a member, as in /users/@user_id/comments, and returns the
// nested one. It gets this resource's middleware and constraints.
func (r *Resource) Resource(path string, controller any) *Resource {
	nested := r.router.Resource(path, controller)
	nested.router.group.NestedIn = r.declared
	return nested
}

// options returns the options to change, and panics if it is too late for that.
func (r *Resource) options() *resource.Options {
	r.router.open.change()
	return &r.declared.Options
}

// Only keeps the named actions: "index", "create", "store", "show", "edit", "update", "destroy".
func (r *Resource) Only(actions ...string) *Resource {
	options := r.options()
	options.Only = append(append([]string{}, options.Only...), actions...)
	return r
}

// Except leaves out the named actions.
func (r *Resource) Except(actions ...string) *Resource {
	options := r.options()
	options.Except = append(options.Except, actions...)
	return r
}

// Alias replaces the first part of the routes' aliases, which is the path's last word.
func (r *Resource) Alias(base string) *Resource {
	r.router.open.change()
	r.declared.AliasBase = base
	return r
}

// Use adds middleware to all of the resource's routes.
func (r *Resource) Use(middleware ...any) *Resource {
	r.router.Use(middleware...)
	return r
}

// Where constrains a parameter in those of the resource's routes that have it.
func (r *Resource) Where(name, regex string) *Resource {
	r.router.Where(name, regex)
	return r
}

// Extensions is [Route.Extensions] for the resource's routes.
func (r *Resource) Extensions(extensions ...string) *Resource {
	r.router.Extensions(extensions...)
	return r
}

// Public is [Route.Public] for the resource's routes, and for those of the resources nested in it.
func (r *Resource) Public() *Resource {
	r.router.Public()
	return r
}

// RefuseUnknown is [Route.RefuseUnknown] for the resource's routes, and for those of the resources nested in it.
func (r *Resource) RefuseUnknown() *Resource {
	r.router.RefuseUnknown()
	return r
}

// Errors is [Route.Errors] for the resource's routes, and for those of the resources nested in it.
func (r *Resource) Errors(codes ...int) *Resource {
	r.router.open.addErrors(&r.declared.Group.Settings, codes)
	return r
}

// Tags is [Route.Tags] for the resource's routes, and for those of the resources nested in it.
func (r *Resource) Tags(names ...string) *Resource {
	r.router.Tags(names...)
	return r
}

// Timeout is [Route.Timeout] for the resource's routes, and for those of the resources nested in it.
func (r *Resource) Timeout(limit time.Duration) *Resource {
	r.router.Timeout(limit)
	return r
}

// SharedParam is like [Resource.Param], but nested resources get the parameter under the very same name, as in
// /customers/@customer_id and /customers/@customer_id/invoices. So one loader can serve them all.
func (r *Resource) SharedParam(name string) *Resource {
	r.Param(name)
	r.declared.SharedParam = name
	return r
}

// Param renames the parameter that identifies a member, which is "id". Nested resources get it with a prefix, as in "post_id".
func (r *Resource) Param(name string) *Resource {
	r.options().Param = name
	return r
}

// Action connects an action to another method than the one of its own name.
func (r *Resource) Action(action, method string) *Resource {
	options := r.options()
	if options.Methods == nil {
		options.Methods = map[string]string{}
	}
	options.Methods[action] = method
	return r
}

// Map adds a route under the resource's path, ahead of the REST routes. Its action is the
// method's name in dashed form.
func (r *Resource) Map(pattern, method string) *Resource {
	options := r.options()
	options.Extra = append(options.Extra, resource.Route{Pattern: pattern, Method: method})
	return r
}

// Route returns the route of one action, to set options for it alone.
func (r *Resource) Route(action string) *Route {
	if source := r.router.open.change(); r.routes[action] == nil {
		route := &declare.Route{Group: r.declared.Group, Source: source}
		r.declared.Routes = append(r.declared.Routes, declare.ActionRoute{Action: action, Route: route})
		r.routes[action] = &Route{r.router.open, route}
	}
	return r.routes[action]
}
