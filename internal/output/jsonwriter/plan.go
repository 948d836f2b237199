package jsonwriter

import (
	"encoding/json"
	"reflect"
	"sync"
	"time"
)

// encoder appends a value of its type to dst. The depth counts the pointers, lists and maps around the value.
type encoder func(dst []byte, v reflect.Value, depth int) ([]byte, error)

// plan holds an encoder. The indirection lets a recursive type refer to its own encoder before that exists.
type plan struct{ encode encoder }

var plans sync.Map // It maps a reflect.Type to its *plan.

func planFor(t reflect.Type) *plan {
	known, ok := plans.Load(t)
	if !ok {
		known, _ = plans.LoadOrStore(t, planner{}.plan(t))
	}
	return known.(*plan)
}

// planner holds the plans of one type's parts. They stay private to it until all are complete, so planning needs no
// lock.
type planner map[reflect.Type]*plan

func (p planner) plan(t reflect.Type) *plan {
	if p[t] == nil {
		p[t] = &plan{}
		p[t].encode = p.byType(t)
	}
	return p[t]
}

func (p planner) byType(t reflect.Type) encoder {
	switch {
	case t == reflect.TypeFor[time.Time](), t == reflect.TypeFor[*time.Time]():
		return timeEncoder(t)
	case t == reflect.TypeFor[json.Number](), hasNewerMethod(t):
		return encodeByLibrary
	case t.Kind() == reflect.Interface && t.NumMethod() > 0:
		return encodeByLibrary
	default:
		return withMethods(t, p.byKind(t))
	}
}

func (p planner) byKind(t reflect.Type) encoder {
	switch t.Kind() {
	case reflect.Bool:
		return encodeBool
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return encodeInt
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64, reflect.Uintptr:
		return encodeUint
	case reflect.Float32, reflect.Float64:
		return floatEncoder(t.Bits())
	case reflect.String:
		return encodeString
	case reflect.Struct:
		return p.structEncoder(t)
	case reflect.Slice, reflect.Array:
		return p.listEncoder(t)
	case reflect.Map:
		return p.mapEncoder(t)
	case reflect.Pointer:
		return pointerEncoder(p.plan(t.Elem()))
	case reflect.Interface:
		return encodeInterface
	default:
		return encodeByLibrary
	}
}
