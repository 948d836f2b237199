package compile

import (
	"slices"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/startup/expand"
)

// What is in this file names other routes, and so is planned when all of those are known.

// planDefaultRoute reaches a target that has routes through them, and so through their guards.
// Only an action without any gets one of its own.
func (c *compiler) planDefaultRoute() {
	target, source := c.settings.DefaultRoute, c.Registry.Root.Source
	if target == "" {
		return
	}
	routes, _ := c.Program.Links.Find(links.Scope{}, target)
	needsNoValue := func(route *links.Route) bool {
		return !slices.ContainsFunc(route.Pattern.Required(), func(name string) bool { return route.Info.Defaults[name] == "" })
	}
	switch action, _ := c.expander.FindAction(nil, target); {
	case slices.ContainsFunc(routes, needsNoValue):
	case len(routes) > 0:
		c.report.Add(source, "", diag.Errorf("Config.DefaultRoute is %q, whose route %s needs values.", target, routes[0].Label).
			Fix("Give them a Default, or choose another target."))
	case action != nil:
		route, skipsGuards := c.expander.RootRoute(action)
		if skipsGuards {
			c.report.Add(source, "", diag.Errorf("Config.DefaultRoute is %q, which is guarded elsewhere.", target).Fix("Name the alias of a route to it. If it has no route, declare one."))
		}
		if route != nil {
			c.addRoute(route)
		}
	default:
		c.report.Add(source, "", diag.Errorf("Config.DefaultRoute: %w", c.Program.Links.Unknown(target)).Fix("Give an alias or an action."))
	}
}

// checkActions finds what is wrong with an action on any path, also if no route leads to it yet.
func (c *compiler) checkActions() {
	for _, action := range c.expander.Actions {
		if len(c.Program.Links.Actions[action.Name]) == 0 {
			anywhere := c.anywhere()
			_, err := anywhere.planHandler(action.Handler)
			anywhere.add(action.Controller.Group.Source, "action "+action.Name, err)
		}
	}
}

func (c *compiler) aimRedirects() {
	index, byRoute := c.Program.Links, map[int]*links.Redirect{}
	var sound []*Route
	for i, route := range c.Routes {
		if route.Redirect == nil {
			continue
		}
		byRoute[i] = route.Redirect
		if !c.report.Add(route.Declared.Source, route.Endpoint.Label, index.Aim(route.Redirect, expand.ScopeOf(route.Declared.Group))) {
			sound = append(sound, route)
		}
	}
	for _, route := range sound {
		if index.Loops(route.Redirect, byRoute) {
			c.report.Add(route.Declared.Source, route.Endpoint.Label, diag.Errorf("the redirect to %q leads back to itself.", route.Redirect.To).
				Fix("Change the target, or declare the target's route first."))
		}
	}
}
