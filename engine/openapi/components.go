package openapi

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/bind"
)

// A component's name comes from its own type: shop.Item as a result, shop.Item-Input as a JSON body,
// shop.Page_List_shop.Item for a generic type. Only types that would share a name get longer ones:
// first with their import paths, and then, if they are local to functions, with a number.

// components are the schemas that have names.
type components struct {
	byUse    map[use]*component
	all      []*component
	mistakes []error
}

// use is a type as one source fills it or, without a source, as a result.
type use struct {
	t      reflect.Type
	source bind.Source
}

type component struct {
	use
	name   string
	schema *schema
}

// MarshalText gives the reference to the component.
func (c *component) MarshalText() ([]byte, error) {
	return []byte("#/components/schemas/" + c.name), nil
}

// schemaOf gives a reference for a named struct and for any type that holds itself, and else what build makes.
func (cs *components) schemaOf(u use, build func() *schema) *schema {
	isNamed, isStruct := u.t.Name() != "", u.t.Kind() == reflect.Struct
	if isShared := isNamed && isStruct || (isNamed || isStruct) && holds(u.t, u.t, map[reflect.Type]bool{}); !isShared {
		return build()
	}
	if cs.byUse == nil {
		cs.byUse = map[use]*component{}
	}
	if cs.byUse[u] == nil {
		c := &component{use: u}
		cs.byUse[u], cs.all = c, append(cs.all, c) // before its parts, which may lead back to it
		c.schema = build()
	}
	return &schema{Ref: cs.byUse[u]}
}

// holds reports whether t leads to wanted by a way on which no named struct ends the recursion.
func holds(t, wanted reflect.Type, seen map[reflect.Type]bool) bool {
	seen[t] = true
	return slices.ContainsFunc(partsOf(t), func(part reflect.Type) bool {
		return part == wanted || !seen[part] && (part.Kind() != reflect.Struct || part.Name() == "") && holds(part, wanted, seen)
	})
}

func partsOf(t reflect.Type) (parts []reflect.Type) {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return []reflect.Type{t.Elem()}
	case reflect.Struct:
		for _, field := range reflect.VisibleFields(t) {
			parts = append(parts, field.Type)
		}
	}
	return parts
}

func (cs *components) named() map[string]*schema {
	if len(cs.all) == 0 {
		return nil
	}
	rivals := map[string][]*component{}
	for _, c := range cs.all {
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
	return schemas
}

func (u use) shortName() string {
	if u.t == problemType {
		return "flight.Problem"
	}
	packages := map[string]string{}
	notePackages(u.t, packages, map[reflect.Type]bool{})
	return u.spell(func(path string) string { return cmp.Or(packages[path], path[strings.LastIndexByte(path, '/')+1:]) })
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
	suffixes    = map[bind.Source]string{bind.JSON: "-Input", bind.XML: "-XML", bind.Form: "-Form", bind.Query: "-Query"}
)

// spell writes the type's name in the letters that OpenAPI allows. The package main goes without saying.
func (u use) spell(packageName func(path string) string) string {
	name := "Object"
	if u.t.Name() != "" {
		name = qualifier.ReplaceAllStringFunc(u.t.PkgPath()+"."+u.t.Name(), func(path string) string {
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
	return punctuation.ReplaceAllString(strings.TrimRight(ascii.String(), "]"), "_") + suffixes[u.source]
}
