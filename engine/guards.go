package engine

import (
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// A convention must not open a second way to an action that its declared routes guard, by middleware,
// host, scheme or method. Expansions that would are dropped.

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
	isMissing := func(m *middleware) bool { return !slices.ContainsFunc(have, m.isSameAs) }
	return !slices.ContainsFunc(c.resolveNames(other.allGuards(), nil), isMissing)
}

// handlerName is the same for a method however it was given: by name, as an expression, or through a resource.
func (c *compiler) handlerName(route *Route) string {
	if method, ok := route.handler.(methodOf); ok {
		fn, _, _ := c.anySite().method(method)
		return fn.Name
	}
	return diag.Name(route.handler)
}
