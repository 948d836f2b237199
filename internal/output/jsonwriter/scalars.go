package jsonwriter

import (
	"encoding/base64"
	"math"
	"reflect"
	"strconv"
	"time"
)

func encodeBool(dst []byte, v reflect.Value, _ int) ([]byte, error) {
	return strconv.AppendBool(dst, v.Bool()), nil
}

func encodeInt(dst []byte, v reflect.Value, _ int) ([]byte, error) {
	return strconv.AppendInt(dst, v.Int(), 10), nil
}

func encodeUint(dst []byte, v reflect.Value, _ int) ([]byte, error) {
	return strconv.AppendUint(dst, v.Uint(), 10), nil
}

// floatEncoder returns an encoder that writes numbers well inside the range that needs no exponent, and leaves the
// others to encoding/json.
func floatEncoder(bits int) encoder {
	return func(dst []byte, v reflect.Value, _ int) ([]byte, error) {
		if size := math.Abs(v.Float()); size == 0 || size > 2e-6 && size < 9e20 {
			return strconv.AppendFloat(dst, v.Float(), 'f', -1, bits), nil
		}
		return appendByLibrary(dst, v.Interface())
	}
}

func encodeString(dst []byte, v reflect.Value, _ int) ([]byte, error) {
	return appendString(dst, v.String()), nil
}

func encodeBytes(dst []byte, v reflect.Value, _ int) ([]byte, error) {
	if v.IsNil() {
		return append(dst, "null"...), nil
	}
	return append(base64.StdEncoding.AppendEncode(append(dst, '"'), v.Bytes()), '"'), nil
}

// timeEncoder returns the encoder of time.Time or of a pointer to it. The text of a time needs no escapes.
func timeEncoder(t reflect.Type) encoder {
	isPointer := t.Kind() == reflect.Pointer
	return func(dst []byte, v reflect.Value, _ int) ([]byte, error) {
		target := v
		if isPointer {
			if v.IsNil() {
				return append(dst, "null"...), nil
			}
			target = v.Elem()
		}
		moment, _ := reflect.TypeAssert[time.Time](target)
		out, err := moment.AppendText(append(dst, '"'))
		if err != nil {
			return appendByLibrary(dst, v.Interface())
		}
		return append(out, '"'), nil
	}
}
