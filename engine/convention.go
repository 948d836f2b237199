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
func (c *compiler) addConvention(convention *Route, explicit map[string][]*Route) {
	pattern, err := c.parse(convention, convention.router.inherited())
	if c.report(convention.source, strings.TrimSpace(convention.pattern), cmp.Or(err, checkConvention(convention, pattern))) {
		return
	}
	routes := c.expansions(convention)
	for _, route := range c.permitted(routes, pattern, explicit) {
		c.addRoute(route)
	}
	if isIndexOnly := convention.isFallback && !pattern.Has(actionParam); len(routes) == 0 && !isIndexOnly {
		c.report(convention.source, pattern.String(), diag.Errorf("no declared action fits %q.", convention.handler).
			Fix("Declare one with Controller(...).Actions(...) in this group or around it. It must take the path's other parameters, or none."))
	}
}

// permitted keeps the expansions that are no way round the explicit routes.
func (c *compiler) permitted(expansions []*Route, convention *net.Pattern, explicit map[string][]*Route) (kept []*Route) {
	for _, route := range expansions {
		others := slices.DeleteFunc(slices.Clone(explicit[c.handlerName(route)]), func(other *Route) bool {
			// Controllers may share a type. Only a fallback yields to another convention.
			return other.action != nil && other.action != route.action || other.fixed != nil && !route.isFallback
		})
		if c.keepsGuards(route, others) && c.keepsMethods(route, convention, others) {
			kept = append(kept, route)
		}
	}
	return kept
}

// explicitRoutes lists all routes but the fallbacks, by the name of their handler.
func (c *compiler) explicitRoutes(routes []*Route) map[string][]*Route {
	if !slices.ContainsFunc(routes, (*Route).isConvention) && c.config.DefaultRoute == "" {
		return nil
	}
	explicit := map[string][]*Route{}
	add := func(routes ...*Route) {
		for _, route := range routes {
			name := c.handlerName(route)
			explicit[name] = append(explicit[name], route)
		}
	}
	add(slices.DeleteFunc(slices.Clone(routes), (*Route).isConvention)...)
	for _, route := range routes {
		if !route.isConvention() || route.isFallback {
			continue
		}
		if pattern, err := c.parse(route, route.router.inherited()); err == nil { // addConvention reports it
			add(c.permitted(c.expansions(route), pattern, explicit)...)
		}
	}
	return explicit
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

// keepsGuards reports whether an expansion is guarded at least as well as the action's group and its explicit routes.
func (c *compiler) keepsGuards(route *Route, explicit []*Route) bool {
	own := route.router.inherited().inside(route.settings)
	return c.isGuardedLike(own, route.action.controller.router.inherited()) && !slices.ContainsFunc(explicit, func(other *Route) bool {
		return !c.isGuardedLike(own, other.router.inherited().inside(other.settings))
	})
}

// keepsMethods narrows an expansion to the methods of the action's explicit routes, and reports whether any is left.
// A convention that names both its methods and its action is as deliberate as they are.
func (c *compiler) keepsMethods(route *Route, convention *net.Pattern, explicit []*Route) bool {
	own := convention.Methods()
	if len(explicit) == 0 || len(own) > 0 && route.fixed[actionParam] == "" {
		return true
	}
	var methods []string
	for _, other := range explicit {
		pattern, err := c.parse(other, other.router.inherited())
		if err != nil || len(pattern.Methods()) == 0 {
			return err == nil
		}
		for _, method := range pattern.Methods() {
			if !slices.Contains(methods, method) && (len(own) == 0 || slices.Contains(own, method)) {
				methods = append(methods, method)
			}
		}
	}
	route.pattern = strings.Join(methods, "|") + " " + route.pattern[max(0, strings.IndexAny(route.pattern, "/(")):]
	return len(methods) > 0
}

func (c *compiler) isGuardedLike(own, other settings) bool {
	if other.host != nil && valueOf(own.host) != other.host.value || other.scheme != nil && valueOf(own.scheme) != other.scheme.value {
		return false
	}
	have := c.resolveNames(own.allGuards(), nil)
	return !slices.ContainsFunc(c.resolveNames(other.allGuards(), nil), func(m *middleware) bool { return !slices.ContainsFunc(have, m.isSameAs) })
}

// handlerName is the same for a method however it was given: by name, as an expression, or through a resource.
func (c *compiler) handlerName(route *Route) string {
	if method, ok := route.handler.(methodOf); ok {
		fn, _, _ := c.anySite().method(method)
		return fn.Name
	}
	return diag.Name(route.handler)
}
