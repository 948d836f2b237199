package openapi

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/internal/inspect/catalog"
)

// components makes the schemas of types, and keeps those that have names.
type components struct {
	options   Options
	knowsRule func(tags.Rule) bool

	route     *catalog.Route // that is being described
	isClosed  bool           // the body that is being described may have no unknown member
	isDecoded bool           // it is a request's, and read by encoding/json

	byUse      map[use]*component
	all        []*component
	afterwards []func() // need all components whole
	met        []met
	described  map[fieldKey]bool

	mistakes, warnings findings
}

func newComponents(routes *catalog.Catalog, options Options) *components {
	return &components{options: options, knowsRule: routes.KnowsRule, byUse: map[use]*component{}, described: map[fieldKey]bool{}}
}

// findings name each fault once, at the first route that has it.
type findings struct {
	texts []string
	errs  []error
}

func (f *findings) add(route *catalog.Route, err error) {
	if slices.Contains(f.texts, err.Error()) {
		return
	}
	if f.texts = append(f.texts, err.Error()); route != nil {
		err = diag.At(route.Source, route.Pattern.String(), err)
	}
	f.errs = append(f.errs, err)
}

func (cs *components) mistake(err error) { cs.mistakes.add(cs.route, err) }
func (cs *components) warn(err error)    { cs.warnings.add(cs.route, err) }

func (cs *components) isUnknownRule(rule tags.Rule) bool { return !cs.knowsRule(rule) }

// complete comes when all routes are described.
func (cs *components) complete() map[string]*schema {
	for _, finish := range cs.afterwards {
		finish()
	}
	cs.warnOfIgnoredTags()
	return cs.named()
}

// use is a type as one source fills it or, without a source, as a result.
type use struct {
	t        reflect.Type
	source   bind.Source
	isClosed bool
}

// decoded stands for a source where encoding/json, and not binding, reads a request.
const decoded bind.Source = "decoded"

// plainUse is that of a type as encoding/json sees it.
func (cs *components) plainUse(t reflect.Type) use {
	if cs.isDecoded {
		return use{t: t, source: decoded}
	}
	return use{t: t}
}

// inRequest describes a part of a request that encoding/json reads.
func inRequest[T any](cs *components, describe func() T) T {
	defer func(was bool) { cs.isDecoded = was }(cs.isDecoded)
	cs.isDecoded = true
	return describe()
}

type component struct {
	use
	name   string
	schema *schema
	// isSetApart says that it is closed, and has a twin that is not.
	isSetApart bool
}

// MarshalText returns the reference to the component.
func (c *component) MarshalText() ([]byte, error) {
	return []byte("#/components/schemas/" + c.name), nil
}

// schemaOf returns a reference for a named struct and for any type that holds itself, and else what build makes.
func (cs *components) schemaOf(u use, build func() *schema) *schema {
	isNamed, isStruct := u.t.Name() != "", u.t.Kind() == reflect.Struct
	if isShared := isNamed && isStruct || (isNamed || isStruct) && holds(u.t, u.t, map[reflect.Type]bool{}); !isShared {
		return build()
	}
	return cs.shared(u, build)
}

// shared returns a reference to the component of a use, which it builds the first time.
func (cs *components) shared(u use, build func() *schema) *schema {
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
