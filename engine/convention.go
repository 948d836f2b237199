package engine

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
	"github.com/flight/flight/resource"
)

// A convention is a route whose handler is a name with @controller or @action in it. It expands
// into one ordinary route for each declared action that it fits, so a URL chooses nothing at run time.

const (
	controllerParam = "controller"
	actionParam     = "action"
)

// Fallbacks connects /@controller to each controller's Index, and /@controller/@action/* to each
// declared action. Declare it after the group's other routes. It returns the group that holds them.
func (r *Router) Fallbacks() *Router {
	group := r.Group("", nil)
	group.Route("/@controller", "@controller/index").isFallback = true
	group.Route("/@controller/@action/*", "@controller/@action").isFallback = true
	return group
}

// Underscored makes the group's conventions spell names as show_items instead of show-items.
func (r *Router) Underscored() *Router {
	r.settings.underscored = declare(r.registration, true)
	return r
}

func (r *Route) isConvention() bool {
	name, _ := r.handler.(string)
	return strings.Contains(name, "@"+controllerParam) || strings.Contains(name, "@"+actionParam)
}

// expansions gives a convention's route for each action that it fits.
func (c *compiler) expansions(convention *Route) (routes []*Route) {
	for _, action := range c.actionOrder {
		if fixed := c.choose(convention, action); fixed != nil {
			route := convention.leadingTo(action)
			if route.fixed = fixed; c.fits(route) {
				routes = append(routes, route)
			}
		}
	}
	return routes
}

// addConvention drops the expansions that an earlier route hides, and those that would be a way round a guard.
func (c *compiler) addConvention(convention *Route) {
	pattern, err := c.parse(convention, convention.router.inherited())
	if c.report(convention.source, strings.TrimSpace(convention.pattern), cmp.Or(err, checkConvention(convention, pattern))) {
		return
	}
	routes := c.expansions(convention)
	for _, route := range c.permitted(routes, pattern, c.explicit) {
		c.addRoute(route)
	}
	if isIndexOnly := convention.isFallback && !pattern.Has(actionParam); len(routes) == 0 && !isIndexOnly {
		c.report(convention.source, pattern.String(), diag.Errorf("no declared action fits %q.", convention.handler).
			Fix("Declare one with Controller(...).Actions(...) in this group or around it. It must take the path's other parameters, or none."))
	}
}

func checkConvention(convention *Route, pattern *net.Pattern) error {
	for _, name := range []string{controllerParam, actionParam} {
		if pattern != nil && strings.Contains(convention.handler.(string), "@"+name) && !slices.Contains(pattern.Required(), name) {
			return diag.Errorf("the handler uses @%s, which the pattern lacks or leaves optional.", name).Fix("Add it, outside any optional group.")
		}
	}
	return nil
}

// choose gives the values by which a convention would lead to an action, or nil. It reaches only the
// controllers of its own module that are declared in its group or around it.
func (c *compiler) choose(convention *Route, action *namedAction) map[string]string {
	home, template := action.controller.router.parent, convention.handler.(string)
	spell := resource.Dashed
	if convention.router.inherited().underscored != nil {
		spell = resource.Underscored
	}
	fixed := map[string]string{}
	if strings.Contains(template, "@"+controllerParam) {
		if home.namespace() != convention.router.namespace() || !slices.Contains(convention.router.lineage(), home) {
			return nil
		}
		folder, _, _ := strings.Cut(template, "@"+controllerParam)
		name, inFolder := strings.CutPrefix(dashedPath(action.controller.name), dashedPath(folder))
		if !inFolder || strings.Contains(name, "/") {
			return nil
		}
		fixed[controllerParam] = spell(name)
	}
	if strings.Contains(template, "@"+actionParam) {
		fixed[actionParam] = spell(action.method)
	}
	name := strings.NewReplacer("@"+controllerParam, fixed[controllerParam], "@"+actionParam, fixed[actionParam]).Replace(template)
	if c.findAction(convention.router, name) != action {
		return nil
	}
	return fixed
}

// fits reports whether the constraints take the action's name, and the action the path's values.
// What is wrong with the action on any path is left to be reported.
func (c *compiler) fits(route *Route) bool {
	pattern, err := c.parse(route, route.router.inherited())
	if err != nil {
		return !errors.Is(err, net.ErrFixedValue)
	}
	_, here := c.site(&endpoint{route: route, pattern: pattern}).planHandler(route.handler, route.stream)
	_, anywhere := c.anySite().planHandler(route.handler, route.stream)
	return here == nil || anywhere != nil
}
