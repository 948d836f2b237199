package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/resource"
)

// Resource is the REST routes of one controller. Its methods set options, and chain.
type Resource struct {
	router     *Router
	parent     *Resource
	controller *receiver
	options    resource.Options
	aliasBase  string
	routes     []actionRoute
}

// actionRoute holds the options of one action, which are set before its pattern and handler are known.
type actionRoute struct {
	action string
	route  *Route
}

// Resource connects those of the methods Index, Create, Store, Show, Edit, Update and Destroy that
// a controller has. The controller is a value, a constructor, or a reference from Of.
func (r *Router) Resource(path string, controller any) *Resource {
	res := &Resource{router: r.Group(path, nil), controller: &receiver{value: controller, source: diag.Caller()}}
	r.declare(res)
	return res
}

// Resource nests a resource under a member, as in /users/@user_id/comments, and returns the
// nested one. It gets this resource's middleware and constraints.
func (r *Resource) Resource(path string, controller any) *Resource {
	nested := r.router.Resource(path, controller)
	nested.parent, nested.router.nestedIn = r, r
	return nested
}

// Only keeps the named actions: "index", "create", "store", "show", "edit", "update", "destroy".
func (r *Resource) Only(actions ...string) *Resource {
	r.router.registration.change()
	r.options.Only = append(append([]string{}, r.options.Only...), actions...)
	return r
}

// Except leaves out the named actions.
func (r *Resource) Except(actions ...string) *Resource {
	r.router.registration.change()
	r.options.Except = append(r.options.Except, actions...)
	return r
}

// Alias replaces the first part of the routes' aliases, which is the path's last word.
func (r *Resource) Alias(base string) *Resource {
	r.router.registration.change()
	r.aliasBase = base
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

// Param renames the parameter that identifies a member, which is "id".
func (r *Resource) Param(name string) *Resource {
	r.router.registration.change()
	r.options.Param = name
	return r
}

// Action connects an action to another method than the one of its own name.
func (r *Resource) Action(action, method string) *Resource {
	r.router.registration.change()
	if r.options.Methods == nil {
		r.options.Methods = map[string]string{}
	}
	r.options.Methods[action] = method
	return r
}

// Map adds a route under the resource's path, ahead of the REST routes. Its action is the
// method's name in dashed form.
func (r *Resource) Map(pattern, method string) *Resource {
	r.router.registration.change()
	r.options.Extra = append(r.options.Extra, resource.Route{Pattern: pattern, Method: method})
	return r
}

// Route gives the route of one action, to set options for it alone.
func (r *Resource) Route(action string) *Route {
	source := r.router.registration.change()
	if route := r.routeOf(action); route != nil {
		return route
	}
	r.routes = append(r.routes, actionRoute{action, &Route{router: r.router, source: source}})
	return r.routeOf(action)
}

func (r *Resource) routeOf(action string) *Route {
	if i := slices.IndexFunc(r.routes, func(known actionRoute) bool { return known.action == action }); i >= 0 {
		return r.routes[i].route
	}
	return nil
}

func (r *Resource) collection() string { return lastLiteral(r.router.path()) }

func lastLiteral(path string) string {
	for _, segment := range slices.Backward(strings.Split(path, "/")) {
		if segment != "" && !strings.ContainsAny(segment, "@*()[]") {
			return segment
		}
	}
	return ""
}

func (r *Resource) memberParam() string { return cmp.Or(r.options.Param, "id") }

func (r *Resource) parentParam() string {
	return resource.ParentParam(cmp.Or(r.collection(), "parent"), r.memberParam())
}

// renameMember makes the constraints on this resource's member apply to it inside a nested resource.
// Those that an outer group set still apply to the nested resource's own member too.
func (r *Resource) renameMember(constraints []*paramSetting) []*paramSetting {
	var renamed []*paramSetting
	for _, setting := range constraints {
		isMember := setting.name == r.memberParam()
		if isMember {
			renamed = append(renamed, &paramSetting{setting.call, r.parentParam(), setting.value, setting.source})
		}
		if !isMember || !slices.Contains(r.router.settings.constraints, setting) {
			renamed = append(renamed, setting)
		}
	}
	return renamed
}

func (r *Resource) alias(action string) string {
	if r.aliasBase != "" {
		return r.aliasBase + "." + action
	}
	name := strings.TrimPrefix(r.collection()+"."+action, ".")
	if r.parent != nil {
		return r.parent.alias(name)
	}
	return name
}

func (r *Resource) subject() string { return "resource " + r.router.path() }

func (r *Resource) adopt(c *compiler) {
	c.report(r.router.source, r.subject(), r.controller.adopt(c.engine.services))
}

func (r *Resource) expand(c *compiler) []*Route {
	if r.controller.service == nil {
		return nil
	}
	actions, err := resource.Routes(r.controller.service.Type(), r.options)
	c.report(r.router.source, r.subject(), err)
	var routes []*Route
	var names []string
	for _, action := range actions {
		route := r.newRoute(action)
		if slices.Contains(names, action.Action) {
			route.alias = nil // one method mapped twice: the first route has the alias
		}
		routes, names = append(routes, route), append(names, action.Action)
	}
	for _, options := range r.routes {
		if !slices.Contains(names, options.action) {
			c.report(options.route.source, r.subject(), diag.Errorf("it has no route for the action %q.", options.action).
				Fix("%s", diag.Suggest(options.action, names, "Its actions are "+strings.Join(names, ", ")+".")))
		}
	}
	return routes
}

func (r *Resource) newRoute(action resource.Route) *Route {
	route := Route{router: r.router}
	if options := r.routeOf(action.Action); options != nil {
		route = *options
	}
	route.pattern, route.source, route.resource = action.Pattern, r.router.source, r
	route.handler = methodOf{r.controller, action.Method}
	route.alias = cmp.Or(route.alias, &declared[string]{r.alias(action.Action), route.source})
	return &route
}
