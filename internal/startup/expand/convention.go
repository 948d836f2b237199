package expand

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/net"
	"github.com/flight/flight/resource"
)

// A convention is a route whose handler is a name with @controller or @action in it. It expands
// into one ordinary route for each declared action that it fits, so a URL chooses nothing at run time.

// The parameters that a convention fixes.
const (
	ControllerParam = "controller"
	ActionParam     = "action"
)

func (r *Route) isConvention() bool {
	name, _ := r.Handler.(string)
	return strings.Contains(name, "@"+ControllerParam) || strings.Contains(name, "@"+ActionParam)
}

// conventionRoutes leaves out the expansions that would be a way round a guard.
func (e *Expander) conventionRoutes(convention *Route) []*Route {
	pattern, err := e.parse(convention)
	if e.report.Add(convention.Source, strings.TrimSpace(convention.Pattern), cmp.Or(err, checkConvention(convention, pattern))) {
		return nil
	}
	routes := e.expansions(convention)
	if isIndexOnly := convention.IsFallback && !pattern.Has(ActionParam); len(routes) == 0 && !isIndexOnly {
		e.report.Add(convention.Source, pattern.String(), diag.Errorf("no declared action fits %q.", convention.Handler).
			Fix("Declare one with Controller(...).Actions(...) in this group or around it, in the same module. It must take the path's other parameters, or none."))
	}
	return e.permitted(routes, pattern)
}

func checkConvention(convention *Route, pattern *net.Pattern) error {
	for _, name := range []string{ControllerParam, ActionParam} {
		if pattern != nil && strings.Contains(convention.Handler.(string), "@"+name) && !slices.Contains(pattern.Required(), name) {
			return diag.Errorf("the handler uses @%s, which the pattern lacks or leaves optional.", name).Fix("Add it, outside any optional group.")
		}
	}
	return nil
}

// expansions returns a convention's route for each action that it fits.
func (e *Expander) expansions(convention *Route) (routes []*Route) {
	for _, action := range e.Actions {
		if fixed := e.choose(convention, action); fixed != nil {
			route := convention.leadingTo(action)
			if route.Fixed = fixed; e.fits(route) {
				routes = append(routes, route)
			}
		}
	}
	return routes
}

// choose returns the values by which a convention would lead to an action, or nil. It reaches only the
// controllers of its own module that are declared in its group or around it.
func (e *Expander) choose(convention *Route, action *Action) map[string]string {
	home, template := action.Controller.Group.Parent, convention.Handler.(string)
	spell := resource.Dashed
	if convention.Group.Inherited().Underscored != nil {
		spell = resource.Underscored
	}
	fixed := map[string]string{}
	if strings.Contains(template, "@"+ControllerParam) {
		if home.Namespace() != convention.Group.Namespace() || !slices.Contains(convention.Group.Lineage(), home) {
			return nil
		}
		folder, _, _ := strings.Cut(template, "@"+ControllerParam)
		name, inFolder := strings.CutPrefix(links.ActionName(action.Controller.Name), links.ActionName(folder))
		if !inFolder || strings.Contains(name, "/") {
			return nil
		}
		fixed[ControllerParam] = spell(name)
	}
	if strings.Contains(template, "@"+ActionParam) {
		fixed[ActionParam] = spell(action.Handler.Name)
	}
	name := strings.NewReplacer("@"+ControllerParam, fixed[ControllerParam], "@"+ActionParam, fixed[ActionParam]).Replace(template)
	if e.lookUp(convention.Group, name) != action {
		return nil
	}
	return fixed
}

// fits reports whether the constraints take the action's name, and the action the path's values.
func (e *Expander) fits(route *Route) bool {
	var err error
	if route.Parsed, err = e.parse(route); err != nil {
		return !errors.Is(err, net.ErrFixedValue) // any other mistake is left to be reported
	}
	return e.takes(route)
}
