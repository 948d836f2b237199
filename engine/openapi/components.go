package openapi

// A component is a schema that has a name in the document, and that other schemas refer to. One Go type can have
// several, because it looks different as a result, as a JSON input and as a form. So components are keyed by a
// use, which is a type together with its source. A reference holds a pointer to its component, and is turned into
// a name only when the document is marshalled.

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

	route     *catalog.Route // The route that is being described.
	isClosed  bool           // The body that is being described may have no unknown member.
	isDecoded bool           // The value that is being described is in a request, and encoding/json reads it.

	byUse     map[use]*component
	all       []*component
	deferred  []func()          // Steps that must wait until all components are complete.
	structs   []seenStruct      // The structs whose tags are checked at the end.
	described map[fieldKey]bool // The fields that appear in the document.

	mistakes, warnings findings
}

func newComponents(routes *catalog.Catalog, options Options) *components {
	return &components{options: options, knowsRule: routes.HasRule, byUse: map[use]*component{}, described: map[fieldKey]bool{}}
}

// findings collects errors. It keeps each message once, at the first route that caused it.
type findings struct {
	texts []string
	errs  []error
}

func (f *findings) add(route *catalog.Route, err error) {
	if slices.Contains(f.texts, err.Error()) {
		return
	}
	f.texts = append(f.texts, err.Error())
	if route != nil {
		err = diag.At(route.Source, route.Pattern.String(), err)
	}
	f.errs = append(f.errs, err)
}

func (cs *components) mistake(err error) { cs.mistakes.add(cs.route, err) }
func (cs *components) warn(err error)    { cs.warnings.add(cs.route, err) }

func (cs *components) isUnknownRule(rule tags.Rule) bool { return !cs.knowsRule(rule) }

// complete finishes the components once all routes are described, and returns their schemas by name.
func (cs *components) complete() map[string]*schema {
	for _, finish := range cs.deferred {
		finish()
	}
	cs.warnOfIgnoredTags()
	return cs.named()
}

// use is a type together with the source that fills it. Without a source, it is the type as a result.
type use struct {
	t        reflect.Type
	source   bind.Source
	isClosed bool
}

// decoded is the source of a part of a request that encoding/json reads, and not binding.
const decoded bind.Source = "decoded"

// plainUse returns the use of t where encoding/json reads or writes it.
func (cs *components) plainUse(t reflect.Type) use {
	if cs.isDecoded {
		return use{t: t, source: decoded}
	}
	return use{t: t}
}

// inRequest calls describe with cs.isDecoded set, for a part of a request that encoding/json reads.
func inRequest[T any](cs *components, describe func() T) T {
	defer func(was bool) { cs.isDecoded = was }(cs.isDecoded)
	cs.isDecoded = true
	return describe()
}

type component struct {
	use
	name   string
	schema *schema
	// hasOpenTwin says that this use forbids unknown members, and that the same type and source are also used without
	// that.
	hasOpenTwin bool
}

// MarshalText returns the reference to the component.
func (c *component) MarshalText() ([]byte, error) {
	return []byte("#/components/schemas/" + c.name), nil
}

// schemaOf returns a reference to a component for a named struct, and for any type that contains itself. For other
// types it returns the result of build.
func (cs *components) schemaOf(u use, build func() *schema) *schema {
	isNamed, isStruct := u.t.Name() != "", u.t.Kind() == reflect.Struct
	isShared := isNamed && isStruct || (isNamed || isStruct) && holds(u.t, u.t, map[reflect.Type]bool{})
	if !isShared {
		return build()
	}
	return cs.shared(u, build)
}

// shared returns a reference to the component of a use, which it builds the first time.
func (cs *components) shared(u use, build func() *schema) *schema {
	if cs.byUse[u] == nil {
		c := &component{use: u}
		// Register it before building its parts, which may refer back to it.
		cs.byUse[u] = c
		cs.all = append(cs.all, c)
		c.schema = build()
	}
	return &schema{Ref: cs.byUse[u]}
}

// holds reports whether t contains wanted without a named struct in between. Such a struct would become a
// component, and so end the recursion.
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
