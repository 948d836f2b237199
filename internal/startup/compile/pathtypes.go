package compile

import (
	"encoding"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/routing/constraint"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// An argument that nothing provides is filled from the path if it can be. These are the ways in which that goes wrong in silence.

// checkPathTypes finds the misuses of PathTypes itself.
func (c *compiler) checkPathTypes() {
	for _, group := range c.Registry.Groups {
		for _, given := range group.Settings.PathTypes {
			c.report.Add(given.Source, "PathTypes", c.checkPathType(given.Value))
		}
	}
}

func (c *compiler) checkPathType(t reflect.Type) error {
	if t == nil || pointee(t).PkgPath() == "" || scalar.ParserFor(t, c.settings.TimeZone) == nil {
		return diag.Errorf("%v is no named type that a path can fill.", t).Fix("Give a value of a named string, number or bool: PathTypes(ProjectID(0))")
	}
	if _, isService := c.Services.Lookup(t); isService {
		return diag.Errorf("%s is provided as a service, and so never comes from the path.", t).Fix("Give the parameter a type of its own.")
	}
	return nil
}

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// doubtPathValues looks at the types in which a function takes path values by position.
func (p planner) doubtPathValues(function string, types map[string]reflect.Type) {
	if p.route == nil {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(types)) {
		if t := pointee(types[name]); mayBeService(t) && !slices.Contains(p.route.pathTypes, t) {
			p.warn(diag.Errorf("%s takes %s from the path (%s), but it may be a service whose provider was forgotten.", function, types[name], placeOf(name)).
				Fix("If the client is to choose it, declare that: app.PathTypes(%s)\n"+
					"If not, add app.Provide(<a constructor of %s>), and make it a struct, which no path can fill.", zeroOf(t), types[name]))
		}
	}
	p.doubtPlaces(function, types)
}

// doubtPlaces looks at types and the parameters that fill them, by position or by tag.
func (p planner) doubtPlaces(function string, types map[string]reflect.Type) {
	if p.route == nil {
		return
	}
	pattern := p.route.Endpoint.Pattern
	for _, name := range slices.Sorted(maps.Keys(types)) {
		p.warn(p.misplaced(function, name, types))
		p.warn(p.unsplittable(pattern, name, types))
		p.warn(p.unconvertible(pattern, name, pointee(types[name])))
	}
}

// valuePackages have named types that are plain values, such as time.Month.
var valuePackages = []string{"", "time", "encoding/json", "io/fs"}

func mayBeService(t reflect.Type) bool {
	return !slices.Contains(valuePackages, t.PkgPath()) && !reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func placeOf(name string) string {
	if name == "*" || strings.Contains(name, " ") {
		return "the wildcard"
	}
	return "@" + name
}

func zeroOf(t reflect.Type) string {
	switch name := strings.TrimPrefix(t.String(), "main."); t.Kind() {
	case reflect.String:
		return name + `("")`
	case reflect.Bool:
		return name + "(false)"
	default:
		return name + "(0)"
	}
}

func declaredPathTypes(set declare.Settings) (types []reflect.Type) {
	for _, given := range set.PathTypes {
		if given.Value != nil {
			types = append(types, pointee(given.Value))
		}
	}
	return types
}

// misplaced finds a declared type at a parameter that is not named for it, where another is, or where this one is named for another type.
func (p planner) misplaced(function, name string, types map[string]reflect.Type) error {
	t, declared := pointee(types[name]), p.route.pathTypes
	if !slices.Contains(declared, t) || isNamedFor(name, t) {
		return nil
	}
	const fix = "Take the path's parameters in their order, or name them with path tags in an input."
	for _, other := range p.route.Endpoint.Pattern.Params() {
		isElsewhere := types[other] == nil && name != "id" || types[other] != nil && pointee(types[other]) != t // a lone @id can be anything's
		if isNamedFor(other, t) && isElsewhere {
			return diag.Errorf("%s takes %s from @%s, though the path has @%s.", function, t, name, other).Fix(fix)
		}
	}
	if i := slices.IndexFunc(declared, func(other reflect.Type) bool { return plainName(name) == plainName(other.Name()) }); i >= 0 {
		return diag.Errorf("%s takes %s from @%s, which is named for %s.", function, t, name, declared[i]).Fix(fix)
	}
	return nil
}

func plainName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// isNamedFor accepts @project_id, @parent_project_id and @project for ProjectID.
func isNamedFor(param string, t reflect.Type) bool {
	name, typeName := plainName(param), plainName(t.Name())
	return name == typeName || name+"id" == typeName || typeName != "id" && strings.HasSuffix(name, typeName)
}

// unsplittable finds /@id-@slug, where the greedy @id takes all but the last word of the slug.
func (p planner) unsplittable(pattern *net.Pattern, name string, types map[string]reflect.Type) error {
	if !strings.Contains(pattern.Path(), "@"+name) || types[name].Kind() == reflect.String || pattern.Constraint(name) != "" {
		return nil
	}
	found := regexp.MustCompile(`@` + regexp.QuoteMeta(name) + `\(?([^\w@/():]+)@(\w+)`).FindStringSubmatch(pattern.Path())
	if found == nil {
		return nil
	}
	between, next := strings.ReplaceAll(found[1], `\`, ""), found[2]
	if between == "." || p.converts("1"+between+"a", types[name]) || !fits(pattern, next, "a"+between+"b") || types[next] != nil && !p.converts("a"+between+"b", types[next]) {
		return nil
	}
	regex := "[0-9]+"
	if !p.converts("1", types[name]) {
		regex = "<a regex for " + types[name].String() + ">"
	}
	return diag.Errorf("@%s takes all that it can, so an @%s with %q in it gets 400.", name, next, between).Fix(`Add .Where("%s", "%s")`, name, regex)
}

// unconvertible finds a constraint that lets no whole number through to a parameter that must be one.
func (p planner) unconvertible(pattern *net.Pattern, name string, t reflect.Type) error {
	compiled := constraintOf(pattern, name)
	if zero := reflect.Zero(t); compiled == nil || scalar.IsText(t) || !zero.CanInt() && !zero.CanUint() {
		return nil
	}
	if strings.ContainsAny(compiled.String(), `0123456789\.^:`) { // only letters are certain
		return nil
	}
	return diag.Errorf("@%s must match %s, which no %s does.", name, compiled, t).Fix("Take a string, or mend the constraint.")
}

func constraintOf(pattern *net.Pattern, name string) *constraint.Constraint {
	if pattern.Constraint(name) == "" {
		return nil
	}
	compiled, _ := constraint.Compile(pattern.Constraint(name)) // the pattern has compiled it already
	return compiled
}

func fits(pattern *net.Pattern, name, value string) bool {
	return constraintOf(pattern, name).Match(value)
}

func (p planner) converts(text string, t reflect.Type) bool {
	parse := scalar.ParserFor(t, p.settings.TimeZone)
	return parse != nil && diag.Catch(func() error { return parse(text, reflect.New(t).Elem()) }) == nil
}
