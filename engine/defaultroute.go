package engine

import (
	"slices"

	"github.com/flight/flight/internal/diag"
)

// planDefaultRoute runs after all other routes. A target that has routes is reached through them,
// and so through their guards; only an action without any gets one of its own.
func (c *compiler) planDefaultRoute() {
	target, root := c.config.DefaultRoute, c.engine.Router
	if target == "" {
		return
	}
	routes, _ := c.routesFor(nil, nil, target)
	needsNoValue := func(end *endpoint) bool {
		return !slices.ContainsFunc(end.pattern.Required(), func(name string) bool { return end.info.Defaults[name] == "" })
	}
	switch action := c.findAction(nil, target); {
	case slices.ContainsFunc(routes, needsNoValue):
	case len(routes) > 0:
		c.report(root.source, "", diag.Errorf("Config.DefaultRoute is %q, whose route %s needs values.", target, routes[0].label).
			Fix("Give them a Default, or choose another target."))
	case action != nil:
		route := (&Route{router: root, pattern: "/", source: root.source}).leadingTo(action)
		route.fixed = map[string]string{} // like a convention's, it yields to a declared route
		if pattern, err := c.parse(route, root.inherited()); err == nil && len(c.permitted([]*Route{route}, pattern, c.explicit)) == 0 {
			c.report(root.source, "", diag.Errorf("Config.DefaultRoute is %q, which is guarded elsewhere.", target).Fix("Name the alias of a route to it."))
		}
		c.addRoute(route)
	default:
		c.report(root.source, "", diag.Errorf("Config.DefaultRoute: %w", c.unknownTarget(target)).Fix("Give an alias or an action."))
	}
}

// rewriteToDefault is for a request that no route fits. It reports whether it should be searched for again.
func (c *Context) rewriteToDefault() bool {
	return c.program.config.DefaultRoute != "" && c.isAtRoot() && c.rewriteTo(c.program.config.DefaultRoute)
}
