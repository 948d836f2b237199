package inject

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
)

// Func is a function, or a method whose receiver is found at each call.
type Func[C any] struct {
	// Name is the function's name in errors and listings.
	Name string
	// In holds the types of its arguments, without a receiver.
	In []reflect.Type

	out      []reflect.Type
	variadic bool
	value    reflect.Value
	receiver *container.Service
}

// Function returns the Func for fn. It reports false if fn is nil or is not a function.
func Function[C any](fn any) (Func[C], bool) {
	value := reflect.ValueOf(fn)
	if value.Kind() != reflect.Func || value.IsNil() {
		return Func[C]{}, false
	}
	function := signature[C](diag.Name(fn), value.Type())
	function.value = value
	return function, true
}

// Method returns the Func for the named method of a service, and reports whether there is such a method.
func Method[C any](receiver *container.Service, name string) (Func[C], bool) {
	owner := receiver.Type()
	method, ok := owner.MethodByName(name)
	if !ok {
		return Func[C]{}, false
	}
	value := method.Func
	if owner.Kind() == reflect.Interface {
		value = interfaceMethod(owner, method)
	}
	function := signature[C](MethodName(owner, name), value.Type())
	function.In = function.In[1:]
	function.value = value
	function.receiver = receiver
	return function, true
}

// interfaceMethod returns the method expression owner.method, which reflect has only for concrete types.
func interfaceMethod(owner reflect.Type, method reflect.Method) reflect.Value {
	in := slices.AppendSeq([]reflect.Type{owner}, method.Type.Ins())
	t := reflect.FuncOf(in, slices.Collect(method.Type.Outs()), method.Type.IsVariadic())
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		return args[0].Method(method.Index).Call(args[1:])
	})
}

// MethodName formats the name of a method like a method expression: "(*Users).Show".
func MethodName(owner reflect.Type, name string) string {
	if owner.Kind() == reflect.Pointer {
		return fmt.Sprintf("(*%s).%s", owner.Elem().Name(), name)
	}
	return owner.Name() + "." + name
}

func signature[C any](name string, t reflect.Type) Func[C] {
	return Func[C]{Name: name, In: slices.Collect(t.Ins()), out: slices.Collect(t.Outs()), variadic: t.IsVariadic()}
}
