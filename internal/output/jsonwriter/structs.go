package jsonwriter

import (
	"reflect"
	"regexp"
	"strings"
)

// member is a planned field of a struct.
type member struct {
	label   string // the comma, the quoted name and the colon
	index   int
	inner   []int // the rest of the index path, through embedded structs
	omitted func(reflect.Value) bool
	*plan
}

// structEncoder returns the encoder of a struct. Each member is written with a comma before it, and the first comma is
// then overwritten with the opening brace.
func (p planner) structEncoder(t reflect.Type) encoder {
	if !isOrdinary(t, map[reflect.Type]bool{}) {
		return encodeByLibrary
	}
	var members []member
	for _, field := range Fields(t) {
		m := member{
			label:   "," + string(appendString(nil, field.Key)) + ":",
			index:   field.Index[0],
			inner:   field.Index[1:],
			omitted: omitFunc(field),
			plan:    p.plan(field.Type),
		}
		if field.HasOption("string") {
			m.plan = quoted(m.plan)
		}
		members = append(members, m)
	}
	return func(dst []byte, v reflect.Value, depth int) (_ []byte, err error) {
		start := len(dst)
		for i := range members {
			m := &members[i]
			value := v.Field(m.index)
			if len(m.inner) > 0 {
				value = promoted(value, m.inner)
				if !value.IsValid() {
					continue
				}
			}
			if m.omitted != nil && m.omitted(value) {
				continue
			}
			dst, err = m.encode(append(dst, m.label...), value, depth)
			if err != nil {
				return nil, err
			}
		}
		if len(dst) == start {
			return append(dst, "{}"...), nil
		}
		dst[start] = '{'
		return append(dst, '}'), nil
	}
}

// promoted returns the field at an index path in an embedded struct, or the zero Value if a nil pointer is in the way.
func promoted(embedded reflect.Value, index []int) reflect.Value {
	for _, i := range index {
		embedded = reflect.Indirect(embedded)
		if !embedded.IsValid() {
			break
		}
		embedded = embedded.Field(i)
	}
	return embedded
}

// quoted returns a plan that puts quotes around an integer, for the string option.
func quoted(integer *plan) *plan {
	return &plan{func(dst []byte, v reflect.Value, depth int) ([]byte, error) {
		dst, err := integer.encode(append(dst, '"'), v, depth)
		return append(dst, '"'), err
	}}
}

var ordinaryTag = regexp.MustCompile(`^([\w$@][\w$@.:/-]*)?(,string)?(,omitempty)?(,omitzero)?(,string)?$`)

// isOrdinary reports whether every version of Go finds the same members in a struct, and treats them alike.
func isOrdinary(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	for field := range t.Fields() {
		switch tag := field.Tag.Get("json"); {
		case tag == "-", tag == "" && !field.IsExported() && !field.Anonymous:
		case field.Anonymous && tag == "":
			inner := field.Type
			if inner.Kind() == reflect.Pointer {
				inner = inner.Elem()
			}
			if inner.Kind() != reflect.Struct || hasMethod(inner) || !isOrdinary(inner, seen) {
				return false
			}
		case !field.IsExported(), !ordinaryTag.MatchString(tag), field.Anonymous && tag[0] == ',':
			return false
		case strings.Contains(tag, ",string") && !isPlainInteger(field.Type):
			return false
		case strings.Contains(tag, ",omitzero") && field.Type.Kind() == reflect.Interface && field.Type.NumMethod() > 0:
			return false
		}
	}
	return true
}

// isPlainInteger reports whether t is an integer without marshaling methods, and is not from package time.
func isPlainInteger(t reflect.Type) bool {
	return (reflect.Zero(t).CanInt() || reflect.Zero(t).CanUint()) && t.PkgPath() != "time" && !hasMethod(t)
}
