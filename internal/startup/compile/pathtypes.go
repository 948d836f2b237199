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

// An argument whose type no service has is filled from the path, if text converts to that type. This can go
// wrong silently. If the provider of "type Token string" is forgotten, for example, the client chooses the
// token. The checks in this file warn of such cases. PathTypes declares the types that are meant to come from
// the path.

// checkPathTypes checks the types that were passed to PathTypes.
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

// warnOfPathArguments checks the arguments that a function takes from the path by position. The map types holds
// their types by parameter name.
func (p planner) warnOfPathArguments(function string, types map[string]reflect.Type) {
	if p.route == nil {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(types)) {
		if t := pointee(types[name]); mayBeService(t) && !slices.Contains(p.route.pathTypes, t) {
			p.warn(diag.Errorf("%s takes %s from the path (%s), but it may be a service whose provider was forgotten.", function, types[name], paramLabel(name)).
				Fix("If the client is to choose it, declare that: app.PathTypes(%s)\n"+
					"If not, add app.Provide(<a constructor of %s>), and make it a struct, which no path can fill.", zeroOf(t), types[name]))
		}
	}
	p.warnOfPathParams(function, types)
}

// warnOfPathParams checks that each parameter suits the type that it fills, by position or by a path tag.
func (p planner) warnOfPathParams(function string, types map[string]reflect.Type) {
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

// mayBeService reports whether a scalar type could be meant as a service: it is a named type outside
// valuePackages that does not parse itself from text.
func mayBeService(t reflect.Type) bool {
	return !slices.Contains(valuePackages, t.PkgPath()) && !reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func paramLabel(name string) string {
	if name == "*" || strings.Contains(name, " ") {
		return "the wildcard"
	}
	return "@" + name
}

// zeroOf returns Go source for the zero value of t, such as ProjectID(0).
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

// misplaced warns of arguments that seem to be in the wrong order. It applies if a declared path type is filled
// from a parameter that is not named for it, while another parameter is, or while this one is named for another
// type.
func (p planner) misplaced(function, name string, types map[string]reflect.Type) error {
	t, declared := pointee(types[name]), p.route.pathTypes
	if !slices.Contains(declared, t) || isNamedFor(name, t) {
		return nil
	}
	const fix = "Take the path's parameters in their order, or name them with path tags in an input."
	for _, other := range p.route.Endpoint.Pattern.Params() {
		isUnused := types[other] == nil && name != "id" // A plain @id may identify anything.
		fillsOtherType := types[other] != nil && pointee(types[other]) != t
		if isNamedFor(other, t) && (isUnused || fillsOtherType) {
			return diag.Errorf("%s takes %s from @%s, though the path has @%s.", function, t, name, other).Fix(fix)
		}
	}
	hasName := func(other reflect.Type) bool { return plainName(name) == plainName(other.Name()) }
	if i := slices.IndexFunc(declared, hasName); i >= 0 {
		return diag.Errorf("%s takes %s from @%s, which is named for %s.", function, t, name, declared[i]).Fix(fix)
	}
	return nil
}

func plainName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// isNamedFor reports whether a parameter is named after a type, as @project_id, @parent_project_id and @project
// are after ProjectID.
func isNamedFor(param string, t reflect.Type) bool {
	name, typeName := plainName(param), plainName(t.Name())
	return name == typeName || name+"id" == typeName || typeName != "id" && strings.HasSuffix(name, typeName)
}

// unsplittable warns of a pattern such as /@id-@slug with a numeric @id. The parameter is greedy, so in
// /7-hello-world it takes "7-hello", which does not convert.
func (p planner) unsplittable(pattern *net.Pattern, name string, types map[string]reflect.Type) error {
	if !strings.Contains(pattern.Path(), "@"+name) || types[name].Kind() == reflect.String || pattern.Constraint(name) != "" {
		return nil
	}
	found := regexp.MustCompile(`@` + regexp.QuoteMeta(name) + `\(?([^\w@/():]+)@(\w+)`).FindStringSubmatch(pattern.Path())
	if found == nil {
		return nil
	}
	between, next := strings.ReplaceAll(found[1], `\`, ""), found[2]
	if between == "." || p.converts("1"+between+"a", types[name]) {
		return nil
	}
	// There is no problem if the next parameter cannot contain the separator.
	sample := "a" + between + "b"
	if !fits(pattern, next, sample) || types[next] != nil && !p.converts(sample, types[next]) {
		return nil
	}
	regex := "[0-9]+"
	if !p.converts("1", types[name]) {
		regex = "<a regex for " + types[name].String() + ">"
	}
	return diag.Errorf("@%s takes all that it can, so an @%s with %q in it gets 400.", name, next, between).Fix(`Add .Where("%s", "%s")`, name, regex)
}

// unconvertible warns of a parameter that fills an integer, but whose constraint matches no digits.
func (p planner) unconvertible(pattern *net.Pattern, name string, t reflect.Type) error {
	compiled := constraintOf(pattern, name)
	if zero := reflect.Zero(t); compiled == nil || scalar.IsText(t) || !zero.CanInt() && !zero.CanUint() {
		return nil
	}
	if strings.ContainsAny(compiled.String(), `0123456789\.^:`) { // With any of these, it might match a digit.
		return nil
	}
	return diag.Errorf("@%s must match %s, which no %s does.", name, compiled, t).Fix("Take a string, or correct the constraint.")
}

func constraintOf(pattern *net.Pattern, name string) *constraint.Constraint {
	if pattern.Constraint(name) == "" {
		return nil
	}
	compiled, _ := constraint.Compile(pattern.Constraint(name)) // Parsing the pattern has shown that it compiles.
	return compiled
}

func fits(pattern *net.Pattern, name, value string) bool {
	return constraintOf(pattern, name).Match(value)
}

func (p planner) converts(text string, t reflect.Type) bool {
	parse := scalar.ParserFor(t, p.settings.TimeZone)
	return parse != nil && diag.Catch(func() error { return parse(text, reflect.New(t).Elem()) }) == nil
}
