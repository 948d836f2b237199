package compile

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/view"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
)

// viewValue is one call of ViewValue.
type viewValue = *declare.Given[declare.ViewValue]

// planViewValues plans each ViewValue function once, against its group's prefix. A template may never call the
// function, so the services that it takes do not count as guards.
func (c *compiler) planViewValues() {
	c.viewValues = map[viewValue]*plan{}
	for _, group := range c.Registry.Groups {
		for i, value := range group.Settings.ViewValues {
			at := c.onPrefix(group)
			planned, err := at.planViewValue(value.Value.Function)
			err = errors.Join(err, view.CheckValueName(value.Value.Name), c.checkNameIsFree(value, group.Settings.ViewValues[:i]))
			at.add(value.Source, "ViewValue "+strconv.Quote(value.Value.Name), err)
			c.viewValues[value] = planned
		}
	}
}

// onPrefix returns a planner for functions that may take the parameters of a group's prefix.
func (c *compiler) onPrefix(group *declare.Group) planner {
	under, err := c.expander.PrefixRoute(group)
	if c.report.Add(group.Source, "group "+group.Path(), err) {
		return c.anywhere()
	}
	return c.on(c.newRoute(under.Parsed, declare.Settings{PathTypes: group.Inherited().PathTypes}))
}

func (p planner) planViewValue(value any) (*plan, error) {
	const fix = "Give a function that returns the value, and then an error if you wish."
	fn, ok := inject.Function[*exchange.Exchange](value)
	if !ok {
		return nil, diag.Errorf("a %T is no function, or is nil.", value).Fix(fix)
	}
	values := p.path()
	values.Required, values.Optional = nil, values.Required // It may take the prefix's parameters, but not the wildcard.
	planned, err := p.plan(fn, p.site(values))
	if err == nil && planned.Result == nil {
		err = diag.Errorf("%s returns no value.", fn.Name).Fix(fix)
	}
	return planned, err
}

// checkNameIsFree returns an error if a value's name is taken by an earlier value of its group, or by a template
// function of views that use the value.
func (c *compiler) checkNameIsFree(value viewValue, earlier []viewValue) error {
	taken := func(by diag.Source) error {
		return diag.Errorf("the name is taken (%s).", by).Fix("Rename one of the two.")
	}
	for _, other := range earlier {
		if other.Value.Name == value.Value.Name {
			return taken(other.Source)
		}
	}
	for _, group := range c.Registry.Groups {
		set := group.Inherited()
		if set.Views != nil && set.Views.Value.Funcs[value.Value.Name] != nil && slices.Contains(set.ViewValues, value) {
			return taken(set.Views.Source)
		}
	}
	return nil
}

// valueNames returns the names of the view values of all groups that use these views.
func (c *compiler) valueNames(views *declare.Given[declare.Views]) (names []string) {
	for _, group := range c.Registry.Groups {
		if set := group.Inherited(); set.Views == views {
			for _, value := range set.ViewValues {
				if name := value.Value.Name; !slices.Contains(names, name) && view.CheckValueName(name) == nil {
					names = append(names, name)
				}
			}
		}
	}
	return names
}

// valuesOf returns the planned view values by name. An inner group's value replaces an outer one of the same
// name.
func (c *compiler) valuesOf(set declare.Settings) map[string]*plan {
	if len(set.ViewValues) == 0 {
		return nil
	}
	values := map[string]*plan{}
	for _, value := range set.ViewValues {
		values[value.Value.Name] = c.viewValues[value]
	}
	return values
}

// onErrorOfMisses returns a group's OnError for requests without a route, with access to the group's view
// values. The templates and the layout are the engine's, if it has views.
func (c *compiler) onErrorOfMisses(group *declare.Group) func(*exchange.Exchange, error) {
	onError, set, root := c.API.OnError(group.OnError), group.Inherited(), c.Registry.Root.Settings
	if len(set.ViewValues) == 0 {
		return onError
	}
	if root.Views != nil {
		set.Layout = root.Layout
	}
	set.Views = cmp.Or(root.Views, set.Views)
	return exchange.WithViews(c.viewsOf(set), onError)
}
