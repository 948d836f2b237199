package jsonwriter

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
)

var (
	marshaler     = reflect.TypeFor[json.Marshaler]()
	textMarshaler = reflect.TypeFor[encoding.TextMarshaler]()
)

// Unencodable returns a type within t that encoding/json refuses, or nil if there is none.
func Unencodable(t reflect.Type) reflect.Type {
	return unencodable(t, map[reflect.Type]bool{})
}

func unencodable(t reflect.Type, seen map[reflect.Type]bool) reflect.Type {
	if seen[t] || MarshalsItself(t) {
		return nil
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Func, reflect.Chan, reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		return t
	case reflect.Map:
		if !isKey(t.Key()) {
			return t
		}
		return unencodable(t.Elem(), seen)
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return unencodable(t.Elem(), seen)
	case reflect.Struct:
		for _, field := range Fields(t) {
			if bad := unencodable(field.Type, seen); bad != nil && !field.HasOption("omitzero") {
				return bad
			}
		}
	}
	return nil
}

// MarshalsItself reports whether t, or a pointer to it, writes its own JSON or text.
func MarshalsItself(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(marshaler) || reflect.PointerTo(t).Implements(textMarshaler)
}

// MarshalsOnlyByPointer reports whether the marshaling methods of t have pointer receivers, so that encoding/json
// ignores them for a value that is not addressable.
func MarshalsOnlyByPointer(t reflect.Type) bool {
	return MarshalsItself(t) && !t.Implements(marshaler) && !t.Implements(textMarshaler)
}

// isKey reports whether encoding/json accepts t as a map's key. It tries a sample, since newer versions of Go accept
// more kinds, but runs none of t's methods.
func isKey(t reflect.Type) bool {
	if t.Kind() == reflect.String || t.Implements(textMarshaler) {
		return true
	}
	zero := reflect.Zero(t)
	if MarshalsItself(t) {
		return zero.CanInt() || zero.CanUint()
	}
	sample := reflect.MakeMap(reflect.MapOf(t, reflect.TypeFor[bool]()))
	sample.SetMapIndex(zero, reflect.ValueOf(true))
	_, err := json.Marshal(sample.Interface())
	return err == nil
}

// EmptyForNil replaces a nil slice or map, which would be null, by an empty one.
func EmptyForNil(value any) any {
	switch v := reflect.ValueOf(value); {
	case v.Kind() != reflect.Slice && v.Kind() != reflect.Map, !v.IsNil(), MarshalsItself(v.Type()):
		return value
	case v.Kind() == reflect.Map:
		return struct{}{}
	default:
		return reflect.MakeSlice(v.Type(), 0, 0).Interface()
	}
}

// Opaque returns the struct that t is or holds, behind pointers or in lists and maps, if it has unexported fields and
// no JSON members. Such a struct is written as {}. Otherwise Opaque returns nil.
func Opaque(t reflect.Type) reflect.Type {
	for depth := 0; depth < 8 && !MarshalsItself(t); depth, t = depth+1, t.Elem() {
		switch t.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		case reflect.Struct:
			isHidden := func(f reflect.StructField) bool { return !f.IsExported() && !f.Anonymous && f.Name != "_" }
			if len(Fields(t)) == 0 && slices.ContainsFunc(slices.Collect(t.Fields()), isHidden) {
				return t
			}
			return nil
		default:
			return nil
		}
	}
	return nil
}
