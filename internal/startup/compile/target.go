package compile

import (
	"slices"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/startup/expand"
)

// The steps in this file refer to routes by name, so they run after all routes have been added.

// planDefaultRoute checks Config.DefaultRoute. If the target has routes, requests for the root are rewritten to
// one of them, and so pass its guards. Only an action without any route gets a new route at "/".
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

// checkActions checks the actions that no route leads to, for mistakes that they would have on any path.
func (c *compiler) checkActions() {
	for _, action := range c.expander.Actions {
		if len(c.Program.Links.Actions[action.Name]) == 0 {
			anywhere := c.anywhere()
			_, err := anywhere.planHandler(action.Handler)
			anywhere.add(action.Controller.Group.Source, "action "+action.Name, err)
		}
	}
}

// resolveRedirects finds the destination of each redirect route, and reports loops.
func (c *compiler) resolveRedirects() {
	index, byRoute := c.Program.Links, map[int]*links.Redirect{}
	var valid []*Route
	for i, route := range c.Routes {
		if route.Redirect == nil {
			continue
		}
		byRoute[i] = route.Redirect
		err := index.ResolveRedirect(route.Redirect, expand.ScopeOf(route.Declared.Group))
		if !c.report.Add(route.Declared.Source, route.Endpoint.Label, err) {
			valid = append(valid, route)
		}
	}
	for _, route := range valid {
		if index.Loops(route.Redirect, byRoute) {
			c.report.Add(route.Declared.Source, route.Endpoint.Label, diag.Errorf("the redirect to %q leads back to itself.", route.Redirect.To).
				Fix("Change the target, or declare the target's route first."))
		}
	}
}
