package invoke

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
)

// Typed calls one function without reflect.
type Typed = func(Args) Results

// Args holds the arguments of a typed call. It is passed by value, because a slice
// or a pointer that is passed to an unknown function would have to be allocated.
type Args struct {
	first [5]reflect.Value
	rest  []reflect.Value
}

// Results holds the results of a typed call, in order. It is a struct because an array could not be returned in
// registers.
type Results struct{ First, Second, Third any }

// Arg returns the argument at a position.
func Arg[T any](args *Args, position int) T {
	var value reflect.Value
	if position < len(args.first) {
		value = args.first[position]
	} else {
		value = args.rest[position-len(args.first)]
	}
	if arg, ok := reflect.TypeAssert[T](value); ok {
		return arg
	}
	return assigned[T](value)
}

// assigned converts a value as an assignment does. It is needed for a nil interface, and between a named type and an unnamed one.
func assigned[T any](value reflect.Value) (arg T) {
	reflect.ValueOf(&arg).Elem().Set(value)
	return arg
}

var (
	// binders maps a function type to a func(any) Typed, which returns the typed call of a function of that type.
	binders sync.Map
	// isDisabled is set while WithoutTypedCalls runs.
	isDisabled atomic.Bool
)

// Register makes bind the source of typed calls for all functions of type F.
func Register[F any](bind func(F) Typed) {
	binders.Store(reflect.TypeFor[F](), func(function any) Typed { return bind(function.(F)) })
}

// lookUp returns a typed call of a function, or nil. A named function type is looked up by its underlying type.
func lookUp(function reflect.Value) Typed {
	t := function.Type()
	if t.Name() != "" {
		t = reflect.FuncOf(slices.Collect(t.Ins()), slices.Collect(t.Outs()), t.IsVariadic())
	}
	bind, ok := binders.Load(t)
	if !ok || isDisabled.Load() {
		return nil
	}
	return bind.(func(any) Typed)(function.Convert(t).Interface())
}

// WithoutTypedCalls runs build as if nothing had been registered. Whatever is planned meanwhile, on any goroutine,
// uses reflect. It lets tests and benchmarks build one application both ways.
func WithoutTypedCalls(build func()) {
	isDisabled.Store(true)
	defer isDisabled.Store(false)
	build()
}
