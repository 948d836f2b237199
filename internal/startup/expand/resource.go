package expand

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

func subjectOf(res *declare.Resource) string { return "resource " + res.Group.Path() }

// resourceRoutes returns a route for each action of a resource.
func (e *Expander) resourceRoutes(res *declare.Resource) (routes []*Route) {
	if res.Controller.Service == nil {
		return nil // New has reported why.
	}
	actions, err := resource.Routes(res.Controller.Service.Type(), res.Options)
	e.report.Add(res.Group.Source, subjectOf(res), err)
	if err == nil {
		e.warnOfResource(res, actions)
	}
	var names []string
	for _, action := range actions {
		route := actionRoute(res, action)
		if slices.Contains(names, action.Action) {
			route.Alias = nil // If a method is mapped twice, only its first route has the alias.
		}
		routes = append(routes, route)
		names = append(names, action.Action)
	}
	for _, options := range res.Routes {
		if !slices.Contains(names, options.Action) {
			e.report.Add(options.Route.Source, subjectOf(res), diag.Errorf("it has no route for the action %q.", options.Action).
				Fix("%s", diag.Suggest(options.Action, names, "Its actions are "+strings.Join(names, ", ")+".")))
		}
	}
	return routes
}

// actionRoute returns the route of one action, with the options that were set for it.
func actionRoute(res *declare.Resource, action resource.Route) *Route {
	route := declare.Route{Group: res.Group}
	if options := res.RouteOf(action.Action); options != nil {
		route = *options
	}
	route.Pattern, route.Source = action.Pattern, res.Group.Source
	route.Handler = declare.Method{Receiver: res.Controller, Name: action.Method}
	route.Alias = cmp.Or(route.Alias, &declare.Given[string]{Value: res.Alias(action.Action), Source: route.Source})
	return &Route{Route: route, Resource: res}
}
