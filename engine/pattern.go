package engine

import (
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/net"
)

// parse reads a route's pattern. Its own Where and Default always apply, and its groups' only to parameters that it has.
func (c *compiler) parse(route *Route, outer settings) (*net.Pattern, error) {
	own := outer.inside(route.settings)
	options := net.Options{Prefix: route.router.path(), Host: valueOf(own.host), Scheme: valueOf(own.scheme)}
	if route.takesEndings() {
		options.Extensions, options.Suffix = valueOf(own.extensions), valueOf(own.suffix)
	}
	c.hasOrigins = c.hasOrigins || options.Host != "" || options.Scheme != ""
	if len(outer.constraints)+len(outer.defaults) > 0 {
		bare, err := net.Parse(route.pattern, options)
		if err != nil {
			return nil, err
		}
		// A constraint that is written in the pattern is nearer than a group's.
		outer.constraints = slices.DeleteFunc(c.applicable(outer.constraints, bare), func(s *paramSetting) bool { return bare.Constraint(s.name) != "" })
		outer.defaults = c.applicable(outer.defaults, bare)
	}
	options.Fixed = route.fixed
	options.Where = byName(outer.constraints, route.settings.constraints)
	options.Defaults = byName(outer.defaults, route.settings.defaults)
	return net.Parse(route.pattern, options)
}

// takesEndings is false where a path belongs to someone else to its very end.
func (r *Route) takesEndings() bool {
	_, isMount := r.handler.(mounted)
	return !isMount && !r.isZone
}

func (c *compiler) applicable(settings []*paramSetting, pattern *net.Pattern) []*paramSetting {
	var kept []*paramSetting
	for _, setting := range settings {
		if pattern.Has(setting.name) {
			kept, c.applied[setting.key()] = append(kept, setting), true
		}
	}
	return kept
}

func byName(outer, own []*paramSetting) map[string]string {
	if len(outer)+len(own) == 0 {
		return nil
	}
	values := map[string]string{}
	for _, setting := range slices.Concat(outer, own) {
		values[setting.name] = setting.value
	}
	return values
}

var foreignParam = regexp.MustCompile(`/(?::(\w+)|\{(\w+)[^/]*\})(?:/|$)`)

// warnOfForeignParams finds /:id and /{id}. They are legal text here, and so no error, but seldom what is meant.
func (p *program) warnOfForeignParams() {
	for _, end := range p.endpoints {
		if !strings.ContainsAny(end.info.Pattern, ":{") {
			continue
		}
		if found := foreignParam.FindStringSubmatch(end.info.Pattern); found != nil {
			p.config.Logger.Warn().Str("source", end.info.Source).Str("route", end.label).Str("write", "@"+found[1]+found[2]).
				Msg(`this segment is literal text, not a parameter (escape it with \ if that is meant)`)
		}
	}
}
