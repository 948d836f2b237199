package openapi

import (
	"reflect"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
)

const tagOptions = "Its options are notnull, format=NAME, deprecated, readonly and writeonly."

// annotate adds the field's doc, example and openapi tags to s. It returns the options of the openapi tag that it
// does not know.
func (cs *components) annotate(s *schema, field reflect.StructField) (unknown []string) {
	cs.described[keyOf(field)] = true
	if text := field.Tag.Get("doc"); text != "" {
		s.Description = text
	}
	for _, option := range tags.Of(field).OpenAPI {
		switch format, isFormat := strings.CutPrefix(option, "format="); {
		case isFormat && format != "":
			s.Format = format
		case option == "deprecated":
			s.Deprecated = true
		case option == "readonly":
			s.ReadOnly = true
		case option == "writeonly":
			s.WriteOnly = true
		case option != tags.NotNull:
			unknown = append(unknown, option)
		}
	}
	if text, has := field.Tag.Lookup("example"); has {
		route := cs.route
		// The example is checked later, since s may refer to a component that is still being built.
		cs.deferred = append(cs.deferred, func() {
			cs.route = route
			cs.addExample(s, field, text)
		})
	}
	return unknown
}

func badOptions(field reflect.StructField) *diag.Error {
	return diag.Errorf("the field %s has the openapi tag %q.", field.Name, field.Tag.Get("openapi")).Fix(tagOptions)
}

func (cs *components) addExample(s *schema, field reflect.StructField, text string) {
	value, ok := s.parse(text)
	if !ok {
		cs.warn(diag.Errorf("the example %q of the field %s does not fit its type and its rules.", text, field.Name).
			Fix("Write a value that it takes: a time as in RFC 3339, a list with commas, and an object as JSON."))
		return
	}
	s.Examples = []any{value}
}

// fieldKey identifies a struct field. Fields with the same name, type and tags count as one.
type fieldKey struct {
	name string
	t    reflect.Type
	tag  reflect.StructTag
}

func keyOf(field reflect.StructField) fieldKey { return fieldKey{field.Name, field.Type, field.Tag} }
