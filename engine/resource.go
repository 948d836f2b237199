package engine

import (
	"time"

	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// Resource is the REST routes of one controller. Its methods set options, and can be chained. They name
// actions in lower case, such as "show", and methods as in Go, such as "Show".
type Resource struct {
	router   *Router
	declared *declare.Resource
	routes   map[string]*Route
}

// Resource declares a route for each of these methods that a controller has. For the path /posts:
//
//	Index    GET /posts              posts.index
//	Create   GET /posts/create       posts.create
//	Store    POST /posts             posts.store
//	Show     GET /posts/@id          posts.show
//	Edit     GET /posts/@id/edit     posts.edit
//	Update   PUT|PATCH /posts/@id    posts.update
//	Destroy  DELETE /posts/@id       posts.destroy
//
// The last column is the route's alias. A method with a similar name or a common synonym, such as Get for
// Show, causes a warning. Other methods are ignored.
//
// The controller is one of these:
//   - A value, which all requests share, and which is never shut down.
//   - A constructor, which needs no Provide. The controller is scoped if it needs anything per-request, and
//     otherwise a singleton.
//   - A reference from Of, which has the lifetime of the provided service.
func (r *Router) Resource(path string, controller any) *Resource {
	inner := r.Group(path, nil)
	declared := &declare.Resource{Group: inner.group, Controller: r.registration.receivers(controller)[0]}
	r.add(declare.Entry{Resource: declared})
	return &Resource{inner, declared, map[string]*Route{}}
}

// Resource nests a resource under a member, as in /posts/@post_id/comments, and returns the nested one. It
// inherits this resource's middleware and constraints, and a constraint on id follows it to post_id. Its
// aliases are posts.comments.index and so on, and its methods take the parent's parameter first.
//
// The parameter is named with the English singular of the parent's path: line_item_id for line-items, and
// person_id for people. Nothing checks that the nested member belongs to the parent.
func (r *Resource) Resource(path string, controller any) *Resource {
	nested := r.router.Resource(path, controller)
	nested.router.group.NestedIn = r.declared
	return nested
}

// options returns the options to change, and panics if it is too late for that.
func (r *Resource) options() *resource.Options {
	r.router.registration.change()
	return &r.declared.Options
}

// Only keeps the named actions: "index", "create", "store", "show", "edit", "update", "destroy". It is a
// start-up error if the controller lacks the method of one.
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

// Alias replaces the first part of the routes' aliases. The default is the last literal segment of the
// resource's path, without the prefixes of its groups.
func (r *Resource) Alias(base string) *Resource {
	r.router.registration.change()
	r.declared.AliasBase = base
	return r
}

// Use adds middleware to the resource's routes, and to those of the resources nested in it.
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
	r.router.registration.addErrors(&r.declared.Group.Settings, codes)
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

// Action connects an action to a method other than the usual one, as in Action("update", "Put").
func (r *Resource) Action(action, method string) *Resource {
	options := r.options()
	if options.Methods == nil {
		options.Methods = map[string]string{}
	}
	options.Methods[action] = method
	return r
}

// Map adds a route under the resource's path, ahead of the REST routes and regardless of [Resource.Only].
// Its action is the method's name in dashed form: Map("DELETE /old", "PurgeOld") adds "purge-old".
func (r *Resource) Map(pattern, method string) *Resource {
	options := r.options()
	options.Extra = append(options.Extra, resource.Route{Pattern: pattern, Method: method})
	return r
}

// Route returns the route of one action, to set options for it alone.
func (r *Resource) Route(action string) *Route {
	source := r.router.registration.change()
	if r.routes[action] == nil {
		route := &declare.Route{Group: r.declared.Group, Source: source}
		r.declared.Routes = append(r.declared.Routes, declare.ActionRoute{Action: action, Route: route})
		r.routes[action] = &Route{r.router.registration, route}
	}
	return r.routes[action]
}
