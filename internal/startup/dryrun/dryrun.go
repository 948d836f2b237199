// Package dryrun makes sample values of any type. Start-up checks pass them to a library, such as an encoder, to
// find out early whether it would fail on that type during a request.
//
// A sample is filled recursively: numbers are 1, strings are "1", bools are true, a slice has two items, and a
// map has one. Two limits, depth and budget, keep the samples of recursive types small.
package dryrun

import (
	"encoding"
	"reflect"
)

const (
	// depth is the number of nested pointers, lists and maps that are filled. It ends the recursion.
	depth = 4
	// budget is the number of pointers, lists and maps that are filled for each top-level field. It bounds the size
	// of a type with many recursive fields.
	budget = 100
)

// Filled returns a value of type t whose exported parts are filled, as far as the limits allow. An empty
// interface is set to dynamic, which may be nil.
func Filled(t reflect.Type, dynamic any) reflect.Value {
	return filler{dynamic: dynamic}.sample(t)
}

// ToMarshal is like [Filled], but leaves values that implement encoding.TextMarshaler zero, because their
// MarshalText might reject a made-up value.
func ToMarshal(t reflect.Type) reflect.Value { return filler{skipsMarshalers: true}.sample(t) }

type filler struct {
	dynamic         any
	skipsMarshalers bool
	left            *int // the remaining budget
}

func (f filler) sample(t reflect.Type) reflect.Value {
	value := reflect.New(t).Elem()
	f.left = new(budget)
	if t.Kind() != reflect.Struct || f.skips(t) {
		f.fill(value, depth)
		return value
	}
	for _, field := range value.Fields() {
		*f.left = budget
		f.fill(field, depth)
	}
	return value
}

func (f filler) skips(t reflect.Type) bool {
	return f.skipsMarshalers && t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

func (f filler) fill(v reflect.Value, depth int) {
	if f.skips(v.Type()) {
		return
	}
	if v.Kind() == reflect.Struct {
		for _, field := range v.Fields() {
			f.fill(field, depth)
		}
		return
	}
	if !v.CanSet() || depth == 0 {
		return
	}
	switch t := v.Type(); {
	case v.CanInt():
		v.SetInt(1)
	case v.CanUint():
		v.SetUint(1)
	case v.CanFloat():
		v.SetFloat(1)
	case t.Kind() == reflect.Bool:
		v.SetBool(true)
	case t.Kind() == reflect.String:
		v.SetString("1")
	case t.Kind() == reflect.Interface && t.NumMethod() == 0 && f.dynamic != nil:
		v.Set(reflect.ValueOf(f.dynamic))
	case *f.left > 0:
		*f.left--
		f.fillComposite(v, depth-1)
	}
}

func (f filler) fillComposite(v reflect.Value, depth int) {
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		f.fill(v.Elem(), depth)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(t, 2, 2))
		fallthrough
	case reflect.Array:
		for i := range min(v.Len(), 2) {
			f.fill(v.Index(i), depth)
		}
	case reflect.Map:
		key, item := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		filler{skipsMarshalers: f.skipsMarshalers, left: f.left}.fill(key, depth)
		f.fill(item, depth)
		v.Set(reflect.MakeMap(t))
		v.SetMapIndex(key, item)
	}
}
