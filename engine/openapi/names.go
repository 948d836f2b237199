package openapi

// A component's name comes from its own type: shop.Item as a result, shop.Item-Input as a JSON body,
// shop.Page_List_shop.Item for a generic type. Only types that would share a name get longer ones:
// first with their import paths, and then, if they are local to functions, with a number.

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/bind"
)

// named gives each component a unique name, and returns the schemas by name.
func (cs *components) named() map[string]*schema {
	if len(cs.all) == 0 {
		return nil
	}
	byName := map[string][]*component{}
	for _, c := range cs.all {
		c.hasOpenTwin = c.isClosed && cs.byUse[use{t: c.t, source: c.source}] != nil
		c.name = c.shortName()
		byName[c.name] = append(byName[c.name], c)
	}
	schemas := map[string]*schema{}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		for _, c := range byName[name] {
			if len(byName[name]) > 1 {
				c.name = c.formatName(func(path string) string { return strings.ReplaceAll(path, "/", ".") })
			}
			for base, n := c.name, 2; schemas[c.name] != nil || c.name != name && byName[c.name] != nil; n++ {
				c.name = fmt.Sprint(base, "-", n)
			}
			schemas[c.name] = c.schema
		}
	}
	if cs.options.PlainNames {
		cs.simplify(schemas)
	}
	return schemas
}

// simplify renames components for Options.PlainNames. A type's first use, by rank, gets the bare name, and its
// other uses get a suffix such as Input. Components that would then share a name keep the one that they have.
func (cs *components) simplify(schemas map[string]*schema) {
	isFirst := func(c *component) bool {
		return !slices.ContainsFunc(cs.all, func(other *component) bool { return other.t == c.t && other.rank() < c.rank() })
	}
	byName := map[string][]*component{}
	for _, c := range cs.all {
		name := c.plainName(isFirst(c))
		byName[name] = append(byName[name], c)
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if slices.ContainsFunc(byName[name], isFirst) { // A type's own name wins over one that was made by adding a suffix.
			byName[name] = slices.DeleteFunc(byName[name], func(c *component) bool { return !isFirst(c) })
		}
		if c := byName[name][0]; len(byName[name]) == 1 && schemas[name] == nil {
			delete(schemas, c.name)
			c.name = name
			schemas[name] = c.schema
		}
	}
}

// rank orders the uses of a type. The lowest gets the type's bare name.
func (u use) rank() int {
	return slices.Index([]bind.Source{"", bind.JSON, bind.Form, bind.XML, bind.Query, decoded}, u.source)
}

func (c *component) plainName(isFirst bool) (name string) {
	bare := *c
	if isFirst {
		bare.source = ""
	}
	for _, part := range word.FindAllString(bare.formatName(func(string) string { return "main" }), -1) {
		name += strings.ToUpper(part[:1]) + part[1:]
	}
	return name
}

func (c *component) shortName() string {
	if c.t == problemType {
		return "flight.Problem"
	}
	packages := map[string]string{}
	notePackages(c.t, packages, map[reflect.Type]bool{})
	return c.formatName(func(path string) string { return cmp.Or(packages[path], path[strings.LastIndexByte(path, '/')+1:]) })
}

// notePackages records the names of the packages in t by their import paths. The name of a generic type shows only
// the paths of its arguments, and a path may end in a version such as v2.
func notePackages(t reflect.Type, names map[string]string, seen map[reflect.Type]bool) {
	if seen[t] {
		return
	}
	seen[t] = true
	if t.PkgPath() != "" {
		names[t.PkgPath()], _, _ = strings.Cut(t.String(), ".")
	}
	for _, part := range partsOf(t) {
		notePackages(part, names, seen)
	}
}

var (
	qualifier   = regexp.MustCompile(`[\w./~%+-]+\.`)
	punctuation = regexp.MustCompile(`[^\w.-]+`)
	typeWords   = strings.NewReplacer("[]", "List ", "map[", "Map ", "*", "Ptr ", "interface {}", "any")
	suffixes    = map[bind.Source]string{bind.JSON: "-Input", bind.XML: "-XML", bind.Form: "-Form", bind.Query: "-Query", decoded: "-Request"}
)

// formatName returns the component's name in the characters that OpenAPI allows. It leaves out the package name
// main.
func (c *component) formatName(packageName func(path string) string) string {
	name := "Object"
	if c.t.Name() != "" {
		name = qualifier.ReplaceAllStringFunc(c.t.PkgPath()+"."+c.t.Name(), func(path string) string {
			if short := packageName(strings.TrimSuffix(path, ".")); short != "main" {
				return short + "."
			}
			return ""
		})
	}
	var ascii strings.Builder
	for _, r := range typeWords.Replace(name) {
		if r > '~' {
			fmt.Fprintf(&ascii, "u%04X", r)
		} else {
			ascii.WriteRune(r)
		}
	}
	name = punctuation.ReplaceAllString(strings.TrimRight(ascii.String(), "]"), "_") + suffixes[c.source]
	if c.hasOpenTwin {
		name += "-Strict"
	}
	return name
}
