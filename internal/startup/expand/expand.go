// Package expand turns declarations into one flat list of routes, each with its parsed pattern and its handler.
//
// Three kinds of declaration need expanding:
//
//   - A resource becomes a route for each REST method that its controller has (resource.go).
//   - A handler that is an action's name, such as "post/view", becomes that controller's method (controller.go).
//   - A convention, such as the handler "@controller/@action", becomes a route for each action that it fits
//     (convention.go), unless that route would bypass the action's guards (guards.go).
//
// Errors go to a diag.Report and the faulty route is left out, so that one run finds all of them.
package expand

import (
	"slices"
	"strings"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// Route is a declared route, or one that was generated from a resource or a convention.
type Route struct {
	declare.Route
	// Parsed is set in the routes that an Expander returns.
	Parsed   *net.Pattern
	Action   *Action
	Resource *declare.Resource
	// Fixed holds the values of @controller and @action in a route that a convention has generated. If it is not
	// nil, even if it is empty, it is no error for an earlier route to hide this one.
	Fixed map[string]string
	// IsPrefix is set if the route stands for all paths under its group's prefix.
	IsPrefix bool
}

// Effective returns the route's own settings, combined with those that it inherits from its groups.
func (r *Route) Effective() declare.Settings { return r.Group.Inherited().Inside(r.Settings) }

// TakesSuffix reports whether Suffix and Extensions apply to the route. They do not apply to a mount or a prefix
// route, which passes the rest of the path on unchanged.
func (r *Route) TakesSuffix() bool { return !r.IsMount() && !r.IsPrefix }

// Expander expands one registry.
type Expander struct {
	// Actions are the controllers' declared methods, in order.
	Actions []*Action
	// HasOrigins is set once a pattern with a host or a scheme has been parsed.
	HasOrigins bool

	registry    *declare.Registry
	services    *container.Container
	report      *diag.Report
	acceptsPath func(*Route) bool
	actions     map[string]*Action     // by full name
	explicit    map[string][]*Route    // by the name of their handler
	applied     map[declare.Param]bool // the calls of Where, Default and Persist that reached some route
}

// New returns an Expander for the registry. It adds all controllers and rules to the container at once, so that
// the order of declarations does not matter. The function acceptsPath must report whether a route's handler can
// take the values of its path.
func New(registry *declare.Registry, services *container.Container, report *diag.Report, acceptsPath func(*Route) bool) *Expander {
	e := &Expander{registry: registry, services: services, report: report, acceptsPath: acceptsPath, actions: map[string]*Action{}, applied: map[declare.Param]bool{}}
	e.adoptControllers()
	for _, entry := range registry.Entries {
		if res := entry.Resource; res != nil {
			report.Add(res.Group.Source, subjectOf(res), res.Controller.Adopt(services))
		} else if rule := entry.Route.Rule; rule != nil && !diag.IsNil(rule.Value) {
			_ = rule.Adopt(services) // The error is reported when the route is compiled.
		}
	}
	return e
}

// Routes returns the valid routes in the order in which they are tried. Conventions are expanded in a second
// pass, because they must be checked against the guards of all other routes, including later ones.
func (e *Expander) Routes(hasDefaultRoute bool) (flat []*Route) {
	var routes []*Route
	for _, entry := range e.registry.Entries {
		if entry.Resource != nil {
			routes = append(routes, e.resourceRoutes(entry.Resource)...)
		} else if route := e.resolveAction(&Route{Route: *entry.Route}); route != nil {
			routes = append(routes, route)
		}
	}
	if hasDefaultRoute || slices.ContainsFunc(routes, (*Route).isConvention) {
		e.listExplicit(routes)
	}
	for _, route := range routes {
		if route.isConvention() {
			flat = append(flat, e.conventionRoutes(route)...)
		} else {
			flat = append(flat, route)
		}
	}
	return slices.DeleteFunc(flat, func(route *Route) bool {
		var err error
		route.Parsed, err = e.parse(route)
		return e.report.Add(route.Source, strings.TrimSpace(route.Pattern), err)
	})
}

// RootRoute returns a route from "/" to an action, for a Config.DefaultRoute that has no route of its own. Like
// a convention's route, it may be hidden by a declared one. The route is nil if an error was reported, or if it
// would bypass the action's guards, in which case skipsGuards is true.
func (e *Expander) RootRoute(action *Action) (route *Route, skipsGuards bool) {
	root := e.registry.Root
	route = (&Route{Route: declare.Route{Group: root, Pattern: "/", Source: root.Source}}).leadingTo(action)
	route.Fixed = map[string]string{}
	anyMethod, err := e.parse(route)
	if err == nil {
		if len(e.permitted([]*Route{route}, anyMethod)) == 0 {
			return nil, true
		}
		route.Parsed, err = e.parse(route) // permitted may have narrowed the pattern's methods.
	}
	if e.report.Add(root.Source, "/", err) {
		return nil, false
	}
	return route, false
}
