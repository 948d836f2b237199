package expand

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// A convention must not open a second, less protected way to an action. Suppose that "POST /admin/delete" leads
// to post/delete behind a login. The convention "/@controller/@action" would then make the same action available
// at /post/delete, without the login and for GET too.
//
// So each route that a convention generates is compared with the action's explicit routes. It is dropped if it
// lacks any of their middleware or BeforeAction functions, or their host or scheme. Otherwise it is narrowed to
// their HTTP methods.

// permitted returns the expansions that do not bypass the guards of explicit routes. It may narrow their
// methods.
func (e *Expander) permitted(expansions []*Route, convention *net.Pattern) (kept []*Route) {
	for _, route := range expansions {
		others := slices.DeleteFunc(slices.Clone(e.explicit[handlerName(route)]), func(other *Route) bool {
			// Two controllers may have the same type, and so the same handler names.
			isOtherAction := other.Action != nil && other.Action != route.Action
			// The routes of another convention restrict only a fallback.
			isPeer := other.Fixed != nil && !route.IsFallback
			return isOtherAction || isPeer
		})
		if e.keepsGuards(route, others) && e.narrowMethods(route, convention, others) {
			kept = append(kept, route)
		}
	}
	return kept
}

// listExplicit fills e.explicit with all routes except the fallbacks, including the expansions of conventions.
func (e *Expander) listExplicit(routes []*Route) {
	e.explicit = map[string][]*Route{}
	add := func(routes []*Route) {
		for _, route := range routes {
			name := handlerName(route)
			e.explicit[name] = append(e.explicit[name], route)
		}
	}
	add(slices.DeleteFunc(slices.Clone(routes), (*Route).isConvention))
	for _, route := range routes {
		if !route.isConvention() || route.IsFallback {
			continue
		}
		if pattern, err := e.parse(route); err == nil { // conventionRoutes reports the error.
			add(e.permitted(e.expansions(route), pattern))
		}
	}
}

// keepsGuards reports whether an expansion is guarded at least as well as the action's group and its explicit routes.
func (e *Expander) keepsGuards(route *Route, explicit []*Route) bool {
	own := route.Effective()
	return e.isGuardedLike(own, route.Action.Controller.Group.Inherited()) &&
		!slices.ContainsFunc(explicit, func(other *Route) bool { return !e.isGuardedLike(own, other.Effective()) })
}

// narrowMethods narrows an expansion to the methods of the action's explicit routes, and reports whether any is
// left. A convention that names both its methods and its action is as deliberate as an explicit route, and is
// left alone.
func (e *Expander) narrowMethods(route *Route, convention *net.Pattern, explicit []*Route) bool {
	own := convention.Methods()
	if len(explicit) == 0 || len(own) > 0 && route.Fixed[ActionParam] == "" {
		return true
	}
	var methods []string
	for _, other := range explicit {
		pattern, err := e.parse(other)
		if err != nil || len(pattern.Methods()) == 0 {
			return err == nil
		}
		for _, method := range pattern.Methods() {
			if !slices.Contains(methods, method) && (len(own) == 0 || slices.Contains(own, method)) {
				methods = append(methods, method)
			}
		}
	}
	pathStart := max(0, strings.IndexAny(route.Pattern, "/("))
	route.Pattern = strings.Join(methods, "|") + " " + route.Pattern[pathStart:]
	return len(methods) > 0
}

// isGuardedLike reports whether own has the host, the scheme and every guard that other has.
func (e *Expander) isGuardedLike(own, other declare.Settings) bool {
	if other.Host != nil && declare.ValueOf(own.Host) != other.Host.Value {
		return false
	}
	if other.Scheme != nil && declare.ValueOf(own.Scheme) != other.Scheme.Value {
		return false
	}
	have := e.guardsOf(own)
	return !slices.ContainsFunc(e.guardsOf(other), func(needed *declare.Receiver) bool {
		return !slices.ContainsFunc(have, func(m *declare.Receiver) bool { return isSame(m, needed) })
	})
}

func (e *Expander) guardsOf(set declare.Settings) []*declare.Receiver {
	guards, err := Middleware(e.registry, slices.Concat(set.Middleware, set.BeforeAction))
	e.report.Keep(err)
	return guards
}

// isSame reports whether two receivers are certainly the same middleware. Two closures of one function are not,
// since they may have captured different values.
func isSame(m, other *declare.Receiver) bool {
	a, b := reflect.ValueOf(m.Value), reflect.ValueOf(other.Value)
	if m == other || !a.IsValid() || !b.IsValid() || a.Type() != b.Type() {
		return m == other
	}
	if a.Kind() == reflect.Func {
		return a.Pointer() == b.Pointer() && diag.IsTopLevel(m.Value)
	}
	return a.Comparable() && b.Comparable() && a.Equal(b)
}

// handlerName returns a name for the route's handler. A method has the same name whether it was given as an
// action, as a method expression, or through a resource.
func handlerName(route *Route) string {
	if method, ok := route.Handler.(declare.Method); ok {
		return inject.MethodName(method.Receiver.Service.Type(), method.Name)
	}
	return diag.Name(route.Handler)
}
