package expand

import (
	"slices"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// parse parses a route's pattern with the options that it has or inherits. The route's own Where and Default
// always apply. Those of its groups apply only to parameters that the pattern has, which takes a first parse to
// find out.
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
		// A constraint that is written in the pattern overrides a group's.
		outer.Constraints = slices.DeleteFunc(e.applicable(outer.Constraints, bare), func(p *declare.Param) bool { return bare.Constraint(p.Name) != "" })
		outer.Defaults = e.applicable(outer.Defaults, bare)
	}
	options.Fixed = route.Fixed
	options.Where = byName(outer.Constraints, route.Settings.Constraints)
	options.Defaults = byName(outer.Defaults, route.Settings.Defaults)
	return net.Parse(route.Pattern, options)
}

// applicable returns the settings that name a parameter of the pattern, and marks them as used for
// CheckUnapplied.
func (e *Expander) applicable(settings []*declare.Param, pattern *net.Pattern) (kept []*declare.Param) {
	for _, setting := range settings {
		if pattern.Has(setting.Name) {
			kept = append(kept, setting)
			e.applied[setting.Key()] = true
		}
	}
	return kept
}

// byName returns the settings' values by parameter name. A later setting overrides an earlier one.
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

// PrefixRoute returns a route without a handler that matches every path under a group's prefix.
func (e *Expander) PrefixRoute(group *declare.Group) (*Route, error) {
	route := &Route{Route: declare.Route{Group: group, Pattern: "/", Source: group.Source}, IsPrefix: true}
	var err error
	route.Parsed, err = e.parse(route)
	if err != nil || route.Parsed.Has(links.Wildcard) {
		return route, err
	}
	route.Pattern = "/*"
	if all, err := e.parse(route); err == nil {
		route.Parsed = all
	}
	return route, nil
}

// Persistent returns the names among all that the route's pattern has. Links from and to the route keep those
// values. It reports an error if the route's own Persist names a parameter that the pattern lacks.
func (e *Expander) Persistent(route *Route, all []*declare.Param) (names []string) {
	for _, setting := range e.applicable(all, route.Parsed) {
		names = append(names, setting.Name)
	}
	for _, setting := range route.Settings.Persistent {
		if !route.Parsed.Has(setting.Name) {
			e.report.Add(setting.Source, route.Parsed.String(), diag.Errorf("Persist names @%s, which the pattern lacks.", setting.Name).
				Fix("Correct the name, or remove the call."))
		}
	}
	return names
}

// CheckUnapplied reports each Where, Default and Persist of a group that names a parameter which none of its
// routes has. It must be called after Routes and Persistent.
func (e *Expander) CheckUnapplied() {
	for _, group := range e.registry.Groups {
		for _, setting := range slices.Concat(group.Settings.Constraints, group.Settings.Defaults, group.Settings.Persistent) {
			if !e.applied[setting.Key()] {
				e.report.Add(setting.Source, "", diag.Errorf("%s names @%s, which none of these routes has.", setting.Call, setting.Name).
					Fix("Correct the name, or remove the call."))
			}
		}
	}
}
