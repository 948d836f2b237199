// Package jsonwriter is a faster json.Marshal, and also answers questions about how encoding/json sees Go types.
//
// [Append] and [Encode] produce exactly the bytes and errors that json.Marshal of the running Go version would. Each
// type is planned once, into a tree of encoder functions (plan.go). These write the ordinary kinds themselves. Any
// part that is unusual, or on which versions of Go differ, is passed to encoding/json. So is any part that fails,
// which is why all errors are those of encoding/json.
//
// The questions about types are in fields.go and types.go. [Fields] lists the members of a struct's JSON object,
// [MarshalsItself] finds custom marshalers, and [Unencodable] and [Opaque] find types that would fail, or would be
// written as {}. The encoders, the start-up checks and OpenAPI share these answers.
package jsonwriter

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"sync"
)

// maxDepth is the nesting at which a value is treated as a possible cycle, and left to encoding/json.
const maxDepth = 1000

// errStartOver makes Append pass the whole value to encoding/json, whose error for a cycle or a bad key depends on
// where the encoding began. Only in this case are a value's methods called a second time.
var errStartOver = errors.New("start over")

// Append appends the JSON of value to dst. On an error it returns dst with its original length.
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

// Encode calls use with the JSON of value, which is valid only during that call. If value cannot be encoded, it
// returns the error without calling use.
func Encode(value any, use func([]byte) error) (err error) {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer, err = Append((*buffer)[:0], value)
	if err != nil {
		return err
	}
	return use(*buffer)
}

// appendDynamic appends a value whose type is known only at run time.
func appendDynamic(dst []byte, v reflect.Value, depth int) ([]byte, error) {
	if !v.IsValid() {
		return append(dst, "null"...), nil
	}
	return planFor(v.Type()).encode(dst, v, depth)
}

// encodeByLibrary is the encoder that has encoding/json write one part of a value. To choose the same methods as it
// would inside the whole, encoding/json must get the part's address if it has one, and an interface with its static
// type.
func encodeByLibrary(dst []byte, v reflect.Value, _ int) ([]byte, error) {
	if v.Kind() == reflect.Interface {
		v = addressable(v)
	}
	if v.CanAddr() {
		v = v.Addr()
	}
	dst, err := appendByLibrary(dst, v.Interface())
	if _, isUnsupported := err.(*json.UnsupportedValueError); isUnsupported { //nolint:errorlint // A wrapped one comes from a method.
		return nil, errStartOver
	}
	return dst, err
}

// appendByLibrary appends what encoding/json writes for value. It uses an Encoder, which avoids json.Marshal's copy,
// and removes the newline that this adds.
func appendByLibrary(dst []byte, value any) ([]byte, error) {
	out := bytes.NewBuffer(dst)
	if err := json.NewEncoder(out).Encode(value); err != nil {
		return nil, err
	}
	return out.Bytes()[:out.Len()-len("\n")], nil
}

// addressable returns v, or an addressable copy if v has no address.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	place := reflect.New(v.Type()).Elem()
	place.Set(v)
	return place
}
