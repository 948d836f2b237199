package jsonwriter

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/tags"
)

// Field is a member of a struct's JSON object. Its Index leads from the outermost struct.
type Field struct {
	reflect.StructField
	// Key is its name in JSON.
	Key string
	// Optional says that it lies in an embedded pointer, and is left out when that is nil.
	Optional bool
}

// HasOption reports whether the json tag has an option such as omitempty.
func (f Field) HasOption(option string) bool {
	return slices.Contains(tags.Of(f.StructField).OptionsIn("json"), option)
}

// isNamed reports whether the json tag sets the field's name.
func (f Field) isNamed() bool {
	tag := f.Tag.Get("json")
	return tag != "" && tag[0] != ','
}

// Fields returns the members of a struct's JSON object, including those of embedded structs. As in encoding/json, of
// several fields with one key the least deeply embedded wins, then the one named by a tag. If they still tie, none is
// listed.
func Fields(t reflect.Type) []Field {
	all := collect(t, Field{}, []reflect.Type{t})
	var visible []Field
	for _, field := range all {
		hides := func(other Field) bool {
			depth := len(field.Index)
			return other.Key == field.Key && !slices.Equal(other.Index, field.Index) &&
				(len(other.Index) < depth || len(other.Index) == depth && (other.isNamed() || !field.isNamed()))
		}
		if !slices.ContainsFunc(all, hides) {
			visible = append(visible, field)
		}
	}
	return visible
}

// collect returns all candidate fields of t, with those that others hide. The enclosing types stop the recursion at a
// struct that embeds itself.
func collect(t reflect.Type, outer Field, enclosing []reflect.Type) []Field {
	var fields []Field
	for member := range t.Fields() {
		tag := member.Tag.Get("json")
		key, _, _ := strings.Cut(tag, ",")
		member.Index = slices.Concat(outer.Index, member.Index)
		field := Field{StructField: member, Key: cmp.Or(key, member.Name), Optional: outer.Optional}
		inner := member.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch isEmbedded := member.Anonymous && inner.Kind() == reflect.Struct; {
		case tag == "-", !member.IsExported() && !isEmbedded:
		case !isEmbedded || key != "":
			fields = append(fields, field)
		case !slices.Contains(enclosing, inner):
			field.Optional = field.Optional || inner != member.Type
			fields = append(fields, collect(inner, field, append(enclosing, inner))...)
		}
	}
	return fields
}
