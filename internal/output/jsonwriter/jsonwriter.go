// Package jsonwriter writes what json.Marshal of the running Go would, errors included, in less time.
//
// Each type is planned once. The ordinary kinds are written here. Any part that is not ordinary, or on which
// versions of Go differ, is handed to encoding/json, and so is whatever fails: the errors are all its own.
package jsonwriter

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"sync"
)

// maxDepth is where a value is given up as a possible cycle.
const maxDepth = 1000

// errStartOver asks for the whole value to go to encoding/json, whose error for a cycle or a bad key depends
// on where it began. Only then are a value's methods called a second time.
var errStartOver = errors.New("start over")

// Append adds value's JSON to dst. If it fails, it gives dst as it was.
func Append(dst []byte, value any) ([]byte, error) {
	out, err := appendDynamic(dst, reflect.ValueOf(value), 0)
	if errors.Is(err, errStartOver) {
		out, err = appendByLibrary(dst, value)
	}
	if err != nil {
		return dst, err
	}
	return out, nil
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Encode calls use with value's JSON, unless it has none. The bytes are valid only during that call.
func Encode(value any, use func([]byte) error) (err error) {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer, err = Append((*buffer)[:0], value)
	if err != nil {
		return err
	}
	return use(*buffer)
}

func appendDynamic(dst []byte, v reflect.Value, depth int) ([]byte, error) {
	if !v.IsValid() {
		return append(dst, "null"...), nil
	}
	return planFor(v.Type()).encode(dst, v, depth)
}

// handOver has encoding/json write one part, which it must see as it would inside the whole:
// with its address if it has one, and an interface with its static type.
func encodeByLibrary(dst []byte, v reflect.Value, _ int) ([]byte, error) {
	if v.Kind() == reflect.Interface {
		v = addressable(v)
	}
	if v.CanAddr() {
		v = v.Addr()
	}
	dst, err := appendByLibrary(dst, v.Interface())
	if _, isUnsupported := err.(*json.UnsupportedValueError); isUnsupported { //nolint:errorlint // a wrapped one is a method's own
		return nil, errStartOver
	}
	return dst, err
}

// appendByLibrary uses an encoder, which spares json.Marshal's copy but adds a newline.
func appendByLibrary(dst []byte, value any) ([]byte, error) {
	out := bytes.NewBuffer(dst)
	if err := json.NewEncoder(out).Encode(value); err != nil {
		return nil, err
	}
	return out.Bytes()[:out.Len()-len("\n")], nil
}

func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	place := reflect.New(v.Type()).Elem()
	place.Set(v)
	return place
}
