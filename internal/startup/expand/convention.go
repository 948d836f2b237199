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

// A convention is a route whose handler is a name that contains @controller or @action. It is expanded at
// start-up into one ordinary route for each declared action that it fits, so a URL never selects a method by
// name at run time. With the actions post/index and post/view,
//
//	app.Route("/@controller/@action", "@controller/@action")
//
// becomes routes for /post/index and /post/view.

// These are the parameters that a convention replaces with fixed values.
const (
	ControllerParam = "controller"
	ActionParam     = "action"
)

func (r *Route) isConvention() bool {
	name, _ := r.Handler.(string)
	return strings.Contains(name, "@"+ControllerParam) || strings.Contains(name, "@"+ActionParam)
}

// conventionRoutes checks a convention and returns its routes, without those that would bypass a guard.
func (e *Expander) conventionRoutes(convention *Route) []*Route {
	pattern, err := e.parse(convention)
	if e.report.Add(convention.Source, strings.TrimSpace(convention.Pattern), cmp.Or(err, checkConvention(convention, pattern))) {
		return nil
	}
	routes := e.expansions(convention)
	isIndexOnly := convention.IsFallback && !pattern.Has(ActionParam)
	if len(routes) == 0 && !isIndexOnly {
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
		if fixed := e.fixedValues(convention, action); fixed != nil {
			route := convention.leadingTo(action)
			route.Fixed = fixed
			if e.fits(route) {
				routes = append(routes, route)
			}
		}
	}
	return routes
}

// fixedValues returns the values of @controller and @action with which a convention leads to an action, or nil
// if there are none. @controller reaches only the controllers of the convention's own module that are declared
// in its group or in an enclosing one.
func (e *Expander) fixedValues(convention *Route, action *Action) map[string]string {
	home, template := action.Controller.Group.Parent, convention.Handler.(string)
	format := resource.Dashed
	if convention.Group.Inherited().Underscored != nil {
		format = resource.Underscored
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
		fixed[ControllerParam] = format(name)
	}
	if strings.Contains(template, "@"+ActionParam) {
		fixed[ActionParam] = format(action.Handler.Name)
	}
	name := strings.NewReplacer("@"+ControllerParam, fixed[ControllerParam], "@"+ActionParam, fixed[ActionParam]).Replace(template)
	if e.lookUp(convention.Group, name) != action {
		return nil
	}
	return fixed
}

// fits parses the route's pattern, and reports whether its constraints accept the fixed values and the action
// accepts the path's other values.
func (e *Expander) fits(route *Route) bool {
	var err error
	route.Parsed, err = e.parse(route)
	if err != nil {
		return !errors.Is(err, net.ErrFixedValue) // Keep the route, so that any other error is reported later.
	}
	return e.acceptsPath(route)
}
