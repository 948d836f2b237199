package expand

import (
	"slices"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// parse reads a route's pattern. Its own Where and Default always apply, and its groups' only to parameters that it has.
func (e *Expander) parse(route *Route) (*net.Pattern, error) {
	outer := route.Group.Inherited()
	own := outer.Inside(route.Settings)
	options := net.Options{Prefix: route.Group.Path(), Host: declare.ValueOf(own.Host), Scheme: declare.ValueOf(own.Scheme)}
	if route.TakesSuffix() {
		options.Extensions, options.Suffix = declare.ValueOf(own.Extensions), declare.ValueOf(own.Suffix)
	}
	e.HasOrigins = e.HasOrigins || options.Host != "" || options.Scheme != ""
	if len(outer.Constraints)+len(outer.Defaults) > 0 {
		bare, err := net.Parse(route.Pattern, options)
		if err != nil {
			return nil, err
		}
		// A constraint that is written in the pattern is nearer than a group's.
		outer.Constraints = slices.DeleteFunc(e.applicable(outer.Constraints, bare), func(p *declare.Param) bool { return bare.Constraint(p.Name) != "" })
		outer.Defaults = e.applicable(outer.Defaults, bare)
	}
	options.Fixed = route.Fixed
	options.Where = byName(outer.Constraints, route.Settings.Constraints)
	options.Defaults = byName(outer.Defaults, route.Settings.Defaults)
	return net.Parse(route.Pattern, options)
}

func (e *Expander) applicable(settings []*declare.Param, pattern *net.Pattern) (kept []*declare.Param) {
	for _, setting := range settings {
		if pattern.Has(setting.Name) {
			kept, e.applied[setting.Key()] = append(kept, setting), true
		}
	}
	return kept
}

func byName(outer, own []*declare.Param) map[string]string {
	if len(outer)+len(own) == 0 {
		return nil
	}
	values := map[string]string{}
	for _, setting := range slices.Concat(outer, own) {
		values[setting.Name] = setting.Value
	}
	return values
}

// Under returns the route that takes every path under a group's prefix.
func (e *Expander) Under(group *declare.Group) (*Route, error) {
	route := &Route{Route: declare.Route{Group: group, Pattern: "/", Source: group.Source}, IsPrefix: true}
	var err error
	if route.Parsed, err = e.parse(route); err != nil || route.Parsed.Has(links.Wildcard) {
		return route, err
	}
	route.Pattern = "/*"
	if all, err := e.parse(route); err == nil {
		route.Parsed = all
	}
	return route, nil
}

// Persistent names the parameters that links from and to a route keep.
func (e *Expander) Persistent(route *Route, all []*declare.Param) (names []string) {
	for _, setting := range e.applicable(all, route.Parsed) {
		names = append(names, setting.Name)
	}
	for _, setting := range route.Settings.Persistent {
		if !route.Parsed.Has(setting.Name) {
			e.report.Add(setting.Source, route.Parsed.String(), diag.Errorf("Persist names @%s, which the pattern lacks.", setting.Name).
				Fix("Mend the name, or remove the call."))
		}
	}
	return names
}

// CheckUnapplied reports the groups' settings for parameters that no route has had.
func (e *Expander) CheckUnapplied() {
	for _, group := range e.registry.Groups {
		for _, setting := range slices.Concat(group.Settings.Constraints, group.Settings.Defaults, group.Settings.Persistent) {
			if !e.applied[setting.Key()] {
				e.report.Add(setting.Source, "", diag.Errorf("%s names @%s, which none of these routes has.", setting.Call, setting.Name).
					Fix("Mend the name, or remove the call."))
			}
		}
	}
}
