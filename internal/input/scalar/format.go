package scalar

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
)

// Format returns the text of a scalar, or of each scalar in a slice, in a form that its Parser reads back. A nil value
// has no text.
func Format(value any) (texts []string, isList bool, err error) {
	v := reflect.ValueOf(value)
	if _, marshals := value.(encoding.TextMarshaler); marshals || v.Kind() != reflect.Slice {
		texts, err = appendText(nil, v)
		return texts, false, err
	}
	for i := 0; i < v.Len() && err == nil; i++ {
		texts, err = appendText(texts, v.Index(i))
	}
	return texts, true, err
}

func appendText(texts []string, v reflect.Value) ([]string, error) {
	if v.Kind() == reflect.Interface {
		v = v.Elem() // It may hold a nil pointer.
	}
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return texts, nil
	}
	if marshaler, ok := reflect.TypeAssert[encoding.TextMarshaler](v); ok {
		text, err := marshaler.MarshalText()
		if err != nil {
			return nil, fmt.Errorf("cannot be written: %w", err)
		}
		return append(texts, string(text)), nil
	}
	switch {
	case v.Kind() == reflect.Pointer:
		return appendText(texts, v.Elem())
	case v.Type() == durationType:
		return append(texts, fmt.Sprint(v)), nil
	case v.Kind() == reflect.String:
		return append(texts, v.String()), nil
	case v.Kind() == reflect.Bool:
		return append(texts, strconv.FormatBool(v.Bool())), nil
	case v.CanInt():
		return append(texts, strconv.FormatInt(v.Int(), 10)), nil
	case v.CanUint():
		return append(texts, strconv.FormatUint(v.Uint(), 10)), nil
	case v.CanFloat():
		return append(texts, strconv.FormatFloat(v.Float(), 'f', -1, v.Type().Bits())), nil
	}
	return nil, fmt.Errorf("is a %s, which has no form as text", v.Type())
}
