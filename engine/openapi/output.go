package openapi

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/jsontype"
)

var (
	jsonMarshaler   = reflect.TypeFor[json.Marshaler]()
	textMarshaler   = reflect.TypeFor[encoding.TextMarshaler]()
	zeroer          = reflect.TypeFor[interface{ IsZero() bool }]()
	textUnmarshaler = reflect.TypeFor[encoding.TextUnmarshaler]()
)

// result describes a whole JSON body, in which the engine turns a nil slice or map into an empty one.
func (cs *components) result(t reflect.Type) *schema {
	if t.Kind() == reflect.Pointer || jsontype.MarshalsItself(t) {
		return cs.output(t, false)
	}
	return cs.nonNil(t, false)
}

// output describes a value as encoding/json writes it. Only for one with an address is a pointer's method certain to be called.
func (cs *components) output(t reflect.Type, hasAddress bool) *schema {
	s, kind := cs.nonNil(t, hasAddress), t.Kind()
	if kind == reflect.Pointer || kind == reflect.Interface || (kind == reflect.Slice || kind == reflect.Map) && !t.Implements(textMarshaler) {
		return s.orNull()
	}
	return s
}

func (cs *components) nonNil(t reflect.Type, hasAddress bool) *schema {
	switch pointer := reflect.PointerTo(t); {
	case t == timeType:
		return formatted("string", "date-time")
	case t == numberType:
		return typed("number")
	case t.Kind() == reflect.Interface || pointer.Implements(jsonMarshaler):
		return &schema{}
	case pointer.Implements(textMarshaler) && (hasAddress || t.Implements(textMarshaler)):
		return typed("string")
	case pointer.Implements(textMarshaler):
		return either(typed("string"), cs.byKind(t))
	}
	return cs.byKind(t)
}

func (cs *components) byKind(t reflect.Type) *schema {
	return cs.schemaOf(use{t: t}, func() *schema {
		switch t.Kind() {
		case reflect.Pointer:
			return cs.output(t.Elem(), true)
		case reflect.Slice, reflect.Array:
			if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8 && !jsontype.MarshalsItself(t.Elem()) {
				return base64Schema()
			}
			return listSchema(t, cs.output(t.Elem(), t.Kind() == reflect.Slice))
		case reflect.Map:
			return mapSchema(cs.output(t.Elem(), false), basicSchema(t.Key()).is("integer") && !t.Key().Implements(textMarshaler))
		case reflect.Struct:
			return cs.outputObject(t)
		default:
			return basicSchema(t)
		}
	})
}

func (cs *components) outputObject(t reflect.Type) *schema {
	object := typed("object")
	for _, field := range jsontype.Fields(t) {
		if jsontype.Unencodable(field.Type) == nil { // any other can only be left out, by omitzero
			object.add(field.Key, cs.taggedField(field), !field.Optional && !mayBeOmitted(field))
		}
	}
	return object
}

func mayBeOmitted(field jsontype.Field) bool {
	kind := field.Type.Kind()
	isNeverEmpty := kind == reflect.Struct || kind == reflect.Array && field.Type.Len() > 0
	return field.HasOption("omitzero") || field.HasOption("omitempty") && !isNeverEmpty
}

// taggedField adds what only the author knows, from a tag such as openapi:"notnull,format=date-time".
func (cs *components) taggedField(field jsontype.Field) *schema {
	tag := field.Tag.Get("openapi")
	options := strings.FieldsFunc(tag, func(r rune) bool { return r == ',' || r == ' ' })
	s := *cs.outputField(field, slices.Contains(options, "notnull"))
	for _, option := range options {
		if format, ok := strings.CutPrefix(option, "format="); ok && format != "" {
			s.Format = format
		} else if option != "notnull" {
			cs.mistakes = append(cs.mistakes, diag.Errorf("the field %s has the openapi tag %q.", field.Name, tag).Fix("Its options are notnull and format=NAME."))
		}
	}
	return &s
}

func (cs *components) outputField(field jsontype.Field, isNeverNil bool) *schema {
	t, inner := field.Type, field.Type
	if t.Kind() == reflect.Pointer && t.Name() == "" {
		inner = t.Elem()
	}
	omitsNil := isNeverNil || field.HasOption("omitempty") || field.HasOption("omitzero") && (t != inner || !reflect.PointerTo(t).Implements(zeroer))
	switch isQuoted := field.HasOption("string") && basicSchema(inner).Type != nil && !jsontype.MarshalsItself(inner); {
	case isQuoted && t != inner && !omitsNil:
		return quoted(cs.nonNil(inner, false)).orNull()
	case isQuoted:
		return quoted(cs.nonNil(inner, false))
	case isNeverNil && t != inner:
		return cs.nonNil(inner, true)
	case omitsNil:
		return cs.nonNil(t, false)
	}
	return cs.output(t, false)
}
