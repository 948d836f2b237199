package openapi

// This file makes the schemas of results, by following the rules of encoding/json. For each type, a custom schema
// (custom.go) comes first, then a recognised type (wellknown.go), and then the Go type's own structure.

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/internal/output/jsonwriter"
)

var (
	jsonMarshaler   = reflect.TypeFor[json.Marshaler]()
	textMarshaler   = reflect.TypeFor[encoding.TextMarshaler]()
	zeroer          = reflect.TypeFor[interface{ IsZero() bool }]()
	textUnmarshaler = reflect.TypeFor[encoding.TextUnmarshaler]()
)

// result describes a whole JSON body, in which the engine turns a nil slice or map into an empty one.
func (cs *components) result(t reflect.Type) *schema {
	if t.Kind() == reflect.Pointer || jsonwriter.MarshalsItself(t) {
		return cs.output(t, false, nil)
	}
	return cs.nonNil(t, false, nil)
}

// output describes a value as encoding/json writes it, under the rules of a validate tag. A marshalling method
// with a pointer receiver is certain to be called only if hasAddress is set.
func (cs *components) output(t reflect.Type, hasAddress bool, rules tags.Rules) *schema {
	s, kind := cs.nonNil(t, hasAddress, rules), t.Kind()
	if kind == reflect.Pointer || kind == reflect.Interface || (kind == reflect.Slice || kind == reflect.Map) && !t.Implements(textMarshaler) {
		return s.orNullUnder(rules)
	}
	return s
}

// nonNil is like output, for a value that is known not to be nil.
func (cs *components) nonNil(t reflect.Type, hasAddress bool, rules tags.Rules) *schema {
	if t.Kind() == reflect.Pointer {
		return cs.schemaOf(cs.plainUse(t), func() *schema { return cs.pointedTo(t.Elem(), rules) })
	}
	own, _, elements := rules.Split()
	s := cs.customSchema(cs.plainUse(t), func() *schema { return cs.outline(t) })
	if s == nil {
		s = cs.nullable(t, rules)
		if s != nil {
			return s
		}
		s = cs.derived(t, hasAddress, elements)
	}
	if jsonwriter.MarshalsItself(t) {
		return s
	}
	return s.restrictedAsResult(t, own)
}

// pointedTo describes the value behind a pointer or in a wrapper, to which required and omitempty do not apply.
func (cs *components) pointedTo(t reflect.Type, rules tags.Rules) *schema {
	return cs.output(t, true, rulesBehind(rules))
}

// outline returns the schema that follows from the Go type alone, for a custom schema to add to.
func (cs *components) outline(t reflect.Type) *schema {
	if jsonwriter.MarshalsItself(t) {
		return marshalerSchema(t)
	}
	return cs.structure(t, nil)
}

// derived returns the schema of a type that has no custom schema. If the type's marshalling method may or may not
// be called, the schema allows both forms.
func (cs *components) derived(t reflect.Type, hasAddress bool, elementRules tags.Rules) *schema {
	switch {
	case !jsonwriter.MarshalsItself(t):
		return cs.byKind(t, elementRules)
	case hasAddress, t.Implements(jsonMarshaler),
		reflect.PointerTo(t).Implements(jsonMarshaler) && wellKnownScalar(t) == nil,
		t.Implements(textMarshaler):
		cs.noteStruct(t)
		return marshalerSchema(t)
	}
	return either(marshalerSchema(t), cs.byKind(t, nil))
}

// marshalerSchema describes a type that has MarshalJSON or MarshalText.
func marshalerSchema(t reflect.Type) *schema {
	if s := wellKnownScalar(t); s != nil {
		return s
	}
	if reflect.PointerTo(t).Implements(jsonMarshaler) {
		return &schema{}
	}
	return typed("string")
}

func (cs *components) byKind(t reflect.Type, elementRules tags.Rules) *schema {
	// Such rules belong to the field, so the schema cannot be shared with other uses of the type.
	if len(elementRules) > 0 && t.Kind() != reflect.Struct {
		return cs.structure(t, elementRules)
	}
	return cs.schemaOf(cs.plainUse(t), func() *schema { return cs.structure(t, nil) })
}

func (cs *components) structure(t reflect.Type, elementRules tags.Rules) *schema {
	switch kind := t.Kind(); {
	case t == numberType:
		return typed("number")
	case kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8 && !jsonwriter.MarshalsItself(t.Elem()):
		return base64Schema()
	case kind == reflect.Slice, kind == reflect.Array:
		return listSchema(t, cs.output(t.Elem(), kind == reflect.Slice, elementRules))
	case kind == reflect.Map:
		return mapSchema(cs.output(t.Elem(), false, elementRules), basicSchema(t.Key()).is("integer") && !t.Key().Implements(textMarshaler))
	case kind == reflect.Struct:
		return cs.outputObject(t)
	}
	return basicSchema(t)
}

func (cs *components) outputObject(t reflect.Type) *schema {
	cs.noteStruct(t)
	object := typed("object")
	for _, field := range jsonwriter.Fields(t) {
		// Skip a field that cannot be encoded, since it can only be left out, by omitzero.
		if jsonwriter.Unencodable(field.Type) == nil {
			object.add(field.Key, cs.taggedField(field), cs.isAlwaysThere(field))
		}
	}
	return object
}

func (cs *components) isAlwaysThere(field jsonwriter.Field) bool {
	if cs.isDecoded {
		return slices.Contains([]string{"required", "notblank"}, tags.Of(field.StructField).Rules.First().Name)
	}
	return !field.Optional && !mayBeOmitted(field)
}

func mayBeOmitted(field jsonwriter.Field) bool {
	kind := field.Type.Kind()
	isNeverEmpty := kind == reflect.Struct || kind == reflect.Array && field.Type.Len() > 0
	return field.HasOption("omitzero") || field.HasOption("omitempty") && !isNeverEmpty
}

func (cs *components) taggedField(field jsonwriter.Field) *schema {
	s := cs.outputField(field, cs.resultRules(field))
	if unknown := cs.annotate(s, field.StructField); unknown != nil {
		cs.mistake(badOptions(field.StructField))
	}
	if s.WriteOnly && !mayBeOmitted(field) && !cs.isDecoded {
		s.WriteOnly = false
		cs.warn(diag.Errorf("the field %s is writeonly, but every result has it.", field.Name).
			Fix("Add omitempty to its json tag and leave it empty, or return a type without it."))
	}
	return s
}

// resultRules returns the rules of a field's validate tag. It warns of a misspelt one, since nothing else reads
// the rules of a result.
func (cs *components) resultRules(field jsonwriter.Field) tags.Rules {
	rules := tags.Of(field.StructField).Rules
	if slices.ContainsFunc(rules, cs.isUnknownRule) {
		cs.warn(diag.Errorf("the field %s has the rules %q, of which one is not known.", field.Name, rules).
			Fix("Correct the validate tag, or add the rule with app.ValidationRule."))
	}
	return rules
}

func (cs *components) outputField(field jsonwriter.Field, rules tags.Rules) *schema {
	t, inner := field.Type, field.Type
	if t.Kind() == reflect.Pointer && t.Name() == "" {
		inner = t.Elem()
	}
	isNeverNil := tags.Of(field.StructField).IsNeverNull()
	omitsNil := isNeverNil || field.HasOption("omitempty") || field.HasOption("omitzero") && (t != inner || !reflect.PointerTo(t).Implements(zeroer))
	// The zero value, which omitempty exempts from the rules, is not sent.
	if mayBeOmitted(field) && basicSchema(t).Type != nil {
		rules = rules.Without("omitempty")
	}
	switch isQuoted := field.HasOption("string") && basicSchema(inner).Type != nil && !jsonwriter.MarshalsItself(inner); {
	case isQuoted && t != inner && !omitsNil:
		return quoted(cs.structure(inner, nil)).orNull()
	case isQuoted:
		return quoted(cs.structure(inner, nil))
	case isNeverNil && t != inner:
		return cs.nonNil(inner, true, rulesBehind(rules))
	case isNeverNil:
		return cs.nonNil(t, false, rules).withoutNull()
	case omitsNil:
		return cs.nonNil(t, false, rules)
	}
	return cs.output(t, false, rules)
}
