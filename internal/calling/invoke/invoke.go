// Package invoke calls a function whose type is known only at run time: a handler or a constructor.
//
// By default it uses [reflect.Value.Call]. A program may also register a typed call for a function type, as the
// file that flightgen writes does. [New] looks that up once, and [Func.Call] then uses it in place of reflect.
// The arguments and the results are the same either way, so callers need not know which way is taken.
package invoke

import (
	"reflect"
	"slices"
)

var finishType = reflect.TypeFor[func(error) error]()

// Func is a function that returns a value, a finish function and an error, in this order.
// Each is optional, but a finish function comes only with both of the others.
type Func struct {
	function reflect.Value
	typed    Typed    // the typed call, or nil if none is registered for the function's type
	boxings  []boxing // the arguments to convert before a call by reflect

	zero           reflect.Value // the zero value of the first result, or invalid if the function returns no value
	hasFinish      bool
	errorAt        int // the position of the error among the results, or -1
	errorIsPointer bool
}

// New plans the calls of a function, which gets the given number of arguments.
// If returnsError is true, its last result is an error, of an interface type or a pointer type.
func New(function reflect.Value, arguments int, returnsError bool) Func {
	t := function.Type()
	f := Func{function: function, hasFinish: t.NumOut() == 3, errorAt: -1}
	if returnsError {
		f.errorAt = t.NumOut() - 1
		f.errorIsPointer = t.Out(f.errorAt).Kind() == reflect.Pointer
	}
	if t.NumOut() > 0 && f.errorAt != 0 {
		f.zero = reflect.Zero(t.Out(0))
	}
	if !t.IsVariadic() || arguments < t.NumIn() { // A typed call passes no variadic arguments.
		f.typed = lookUp(function)
	}
	if f.typed == nil {
		f.boxings = boxingsFor(t, arguments)
	}
	return f
}

// Call calls the function, and may overwrite the elements of arguments. The returned value is invalid if the
// function returns none. If the result is declared as an interface, the value may have either that type or its
// dynamic type.
func (f *Func) Call(arguments []reflect.Value) (value reflect.Value, finish func(error) error, err error) {
	if f.typed == nil {
		return f.callByReflect(arguments)
	}
	var args Args
	for i := range min(len(arguments), len(args.first)) { // For so few, this is faster than copy.
		args.first[i] = arguments[i]
	}
	if len(arguments) > len(args.first) {
		args.rest = slices.Clone(arguments[len(args.first):])
	}
	results := f.typed(args)
	last := results.First // The error, if there is one, follows the value and the finish function.
	if f.zero.IsValid() {
		value, last = f.zero, results.Second
		if results.First != nil {
			value = reflect.ValueOf(results.First)
		}
	}
	if f.hasFinish {
		finish, last = asFinish(results.Second), results.Third
	}
	return value, finish, f.asError(last)
}

func (f *Func) callByReflect(arguments []reflect.Value) (value reflect.Value, finish func(error) error, err error) {
	for _, b := range f.boxings {
		arguments[b.position] = b.box(arguments[b.position])
	}
	results := f.function.Call(arguments)
	if f.zero.IsValid() {
		value = results[0]
	}
	if f.hasFinish {
		finish = asFinish(results[1].Interface())
	}
	if f.errorAt >= 0 && !results[f.errorAt].IsNil() {
		err = results[f.errorAt].Interface().(error)
	}
	return value, finish, err
}

// asError converts the last result of a typed call to an error. A nil pointer counts as no error if the function
// declares its error as a pointer type.
func (f *Func) asError(result any) error {
	if result == nil || f.errorIsPointer && reflect.ValueOf(result).IsNil() {
		return nil
	}
	return result.(error)
}

func asFinish(result any) func(error) error {
	if finish, ok := result.(func(error) error); ok {
		return finish
	}
	return asFinish(reflect.ValueOf(result).Convert(finishType).Interface()) // The result has a named function type.
}
