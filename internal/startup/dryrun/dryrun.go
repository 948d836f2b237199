// Package dryrun makes values of any type, for trying at start-up what a library would do with one in a request.
package dryrun

import (
	"encoding"
	"reflect"
)

const (
	// depth is how far pointers, lists and maps are filled. It ends recursive types.
	depth = 4
	// budget is how many of those are filled for each field at the top. It bounds types with many relations.
	budget = 100
)

// Filled returns a value in which no exported part near the top is zero or empty. An empty interface holds dynamic, which may be nil.
func Filled(t reflect.Type, dynamic any) reflect.Value {
	return filler{dynamic: dynamic}.sample(t)
}

// ToMarshal is Filled, but leaves zero what makes its own text, and might refuse a made-up value.
func ToMarshal(t reflect.Type) reflect.Value { return filler{sparesText: true}.sample(t) }

type filler struct {
	dynamic    any
	sparesText bool
	left       *int // of the budget
}

func (f filler) sample(t reflect.Type) reflect.Value {
	value := reflect.New(t).Elem()
	f.left = new(budget)
	if t.Kind() != reflect.Struct || f.spares(t) {
		f.fill(value, depth)
		return value
	}
	for _, field := range value.Fields() {
		*f.left = budget
		f.fill(field, depth)
	}
	return value
}

func (f filler) spares(t reflect.Type) bool {
	return f.sparesText && t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

func (f filler) fill(v reflect.Value, depth int) {
	if f.spares(v.Type()) {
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
		filler{sparesText: f.sparesText, left: f.left}.fill(key, depth)
		f.fill(item, depth)
		v.Set(reflect.MakeMap(t))
		v.SetMapIndex(key, item)
	}
}
