package jsonwriter

import (
	"reflect"
)

// omitFunc returns a function that reports whether a field's value is left out, or nil if it never is.
func omitFunc(field Field) func(reflect.Value) bool {
	var isEmpty, isZero func(reflect.Value) bool
	if field.HasOption("omitempty") {
		isEmpty = isEmptyFunc(field.Type)
	}
	if field.HasOption("omitzero") {
		isZero = isZeroFunc(field.Type)
	}
	switch {
	case isEmpty == nil:
		return isZero
	case isZero == nil:
		return isEmpty
	}
	return func(v reflect.Value) bool { return isEmpty(v) || isZero(v) }
}

// isEmptyFunc returns the test for omitempty, or nil if values of type t are never empty.
func isEmptyFunc(t reflect.Type) func(reflect.Value) bool {
	switch t.Kind() {
	case reflect.String, reflect.Slice, reflect.Array, reflect.Map:
		return func(v reflect.Value) bool { return v.Len() == 0 }
	case reflect.Struct, reflect.Func, reflect.Chan, reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		return nil
	default:
		return reflect.Value.IsZero
	}
}

type zeroer interface{ IsZero() bool }

// isZeroFunc returns the test for omitzero, which uses the type's IsZero method if it has one.
func isZeroFunc(t reflect.Type) func(reflect.Value) bool {
	ask := func(v reflect.Value) bool {
		z, _ := reflect.TypeAssert[zeroer](v)
		return z.IsZero()
	}
	switch method := reflect.TypeFor[zeroer](); {
	case t.Kind() == reflect.Pointer && t.Implements(method):
		return func(v reflect.Value) bool { return v.IsNil() || ask(v) }
	case reflect.PointerTo(t).Implements(method):
		return func(v reflect.Value) bool { return ask(addressable(v).Addr()) }
	default:
		return reflect.Value.IsZero
	}
}
