// Package expand turns declarations into one flat list of routes, each with its parsed pattern and all
// that it inherits. Resources, controllers and conventions exist only up to here.
package expand

import (
	"slices"
	"strings"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// Route is a declared route, or one that a declaration stands for.
type Route struct {
	declare.Route
	// Parsed is set in the routes that an Expander gives.
	Parsed   *net.Pattern
	Action   *Action
	Resource *declare.Resource
	// Fixed is what a convention has chosen. A route that has it, even empty, yields to earlier ones in silence.
	Fixed map[string]string
	// IsPrefix says that it stands for all paths under its group's prefix.
	IsPrefix bool
}

// Effective returns the route's settings inside those of its groups.
func (r *Route) Effective() declare.Settings { return r.Group.Inherited().Inside(r.Settings) }

// TakesSuffix is false where a path belongs to someone else to its very end.
func (r *Route) TakesSuffix() bool { return !r.IsMount() && !r.IsPrefix }

// Expander expands one registry.
type Expander struct {
	// Actions are the controllers' declared methods, in order.
	Actions []*Action
	// HasOrigins says that some pattern so far has a host or a scheme.
	HasOrigins bool

	registry *declare.Registry
	services *container.Container
	report   *diag.Report
	takes    func(*Route) bool
	actions  map[string]*Action
	explicit map[string][]*Route    // by the name of their handler
	applied  map[declare.Param]bool // the calls of Where, Default and Persist that reached some route
}

// New hands all constructors to the container first, so that the order of declarations does not matter.
// Takes must report whether a route's handler can take the values of its path.
func New(registry *declare.Registry, services *container.Container, report *diag.Report, takes func(*Route) bool) *Expander {
	e := &Expander{registry: registry, services: services, report: report, takes: takes, actions: map[string]*Action{}, applied: map[declare.Param]bool{}}
	e.adoptControllers()
	for _, entry := range registry.Entries {
		if res := entry.Resource; res != nil {
			report.Add(res.Group.Source, subjectOf(res), res.Controller.Adopt(services))
		} else if rule := entry.Route.Rule; rule != nil && !diag.IsNil(rule.Value) {
			_ = rule.Adopt(services) // planning the route reports it
		}
	}
	return e
}

// Routes returns the sound routes in the order in which they are tried. It looks at all others before it
// expands a convention, which must not be a way round their guards.
func (e *Expander) Routes(hasDefaultRoute bool) (flat []*Route) {
	var routes []*Route
	for _, entry := range e.registry.Entries {
		if entry.Resource != nil {
			routes = append(routes, e.resourceRoutes(entry.Resource)...)
		} else if route := e.connect(&Route{Route: *entry.Route}); route != nil {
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

// RootRoute returns the route by which an action without any other answers the root path. Like a convention's, it
// yields to a declared route. There is none after a mistake, or if it would be a way round the action's guards.
func (e *Expander) RootRoute(action *Action) (route *Route, skipsGuards bool) {
	root := e.registry.Root
	route = (&Route{Route: declare.Route{Group: root, Pattern: "/", Source: root.Source}}).leadingTo(action)
	route.Fixed = map[string]string{}
	anyMethod, err := e.parse(route)
	if err == nil {
		if len(e.permitted([]*Route{route}, anyMethod)) == 0 {
			return nil, true
		}
		route.Parsed, err = e.parse(route) // now with the action's methods
	}
	if e.report.Add(root.Source, "/", err) {
		return nil, false
	}
	return route, false
}
