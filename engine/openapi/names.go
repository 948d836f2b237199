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

func (cs *components) named() map[string]*schema {
	if len(cs.all) == 0 {
		return nil
	}
	rivals := map[string][]*component{}
	for _, c := range cs.all {
		c.isSetApart = c.isClosed && cs.byUse[use{t: c.t, source: c.source}] != nil
		c.name = c.shortName()
		rivals[c.name] = append(rivals[c.name], c)
	}
	schemas := map[string]*schema{}
	for _, name := range slices.Sorted(maps.Keys(rivals)) {
		for _, c := range rivals[name] {
			if len(rivals[name]) > 1 {
				c.name = c.spell(func(path string) string { return strings.ReplaceAll(path, "/", ".") })
			}
			for base, n := c.name, 2; schemas[c.name] != nil || c.name != name && rivals[c.name] != nil; n++ {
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

// simplify names components by their types alone. A type's first use gets the bare name, and the others a word for
// theirs. Those that would then share a name keep the one that they have.
func (cs *components) simplify(schemas map[string]*schema) {
	isFirst := func(c *component) bool {
		return !slices.ContainsFunc(cs.all, func(other *component) bool { return other.t == c.t && other.rank() < c.rank() })
	}
	rivals := map[string][]*component{}
	for _, c := range cs.all {
		name := c.plainName(isFirst(c))
		rivals[name] = append(rivals[name], c)
	}
	for _, name := range slices.Sorted(maps.Keys(rivals)) {
		if slices.ContainsFunc(rivals[name], isFirst) { // a type's own name comes before one that is made up
			rivals[name] = slices.DeleteFunc(rivals[name], func(c *component) bool { return !isFirst(c) })
		}
		if c := rivals[name][0]; len(rivals[name]) == 1 && schemas[name] == nil {
			delete(schemas, c.name)
			c.name, schemas[name] = name, c.schema
		}
	}
}

func (u use) rank() int {
	return slices.Index([]bind.Source{"", bind.JSON, bind.Form, bind.XML, bind.Query, decoded}, u.source)
}

func (c *component) plainName(isFirst bool) (name string) {
	bare := *c
	if isFirst {
		bare.source = ""
	}
	for _, part := range word.FindAllString(bare.spell(func(string) string { return "main" }), -1) {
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
	return c.spell(func(path string) string { return cmp.Or(packages[path], path[strings.LastIndexByte(path, '/')+1:]) })
}

// notePackages finds packages' names by their paths. A type argument shows only the path, whose end may be a version.
func notePackages(t reflect.Type, names map[string]string, seen map[reflect.Type]bool) {
	if seen[t] {
		return
	}
	if seen[t] = true; t.PkgPath() != "" {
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

// spell writes the type's name in the letters that OpenAPI allows. The package main goes without saying.
func (c *component) spell(packageName func(path string) string) string {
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
	if c.isSetApart {
		name += "-Strict"
	}
	return name
}
