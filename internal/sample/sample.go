// Package sample makes values of any type, for trying at start-up what a library would do with one in a request.
package sample

import "reflect"

// depth is how far pointers, lists and maps are filled. It ends recursive types.
const depth = 4

// Filled gives a value in which no exported part is zero or empty. An empty interface holds dynamic, which may be nil.
func Filled(t reflect.Type, dynamic any) reflect.Value {
	value := reflect.New(t).Elem()
	fill(value, dynamic, depth)
	return value
}

func fill(v reflect.Value, dynamic any, depth int) {
	if v.Kind() == reflect.Struct {
		for _, field := range v.Fields() {
			fill(field, dynamic, depth)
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
	case t.Kind() == reflect.Interface && t.NumMethod() == 0 && dynamic != nil:
		v.Set(reflect.ValueOf(dynamic))
	default:
		fillComposite(v, dynamic, depth-1)
	}
}

func fillComposite(v reflect.Value, dynamic any, depth int) {
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		fill(v.Elem(), dynamic, depth)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(t, 2, 2))
		fallthrough
	case reflect.Array:
		for i := range min(v.Len(), 2) {
			fill(v.Index(i), dynamic, depth)
		}
	case reflect.Map:
		key, item := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		fill(key, nil, depth)
		fill(item, dynamic, depth)
		v.Set(reflect.MakeMap(t))
		v.SetMapIndex(key, item)
	}
}
