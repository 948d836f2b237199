package call

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/diag"
)

// Func is a function, or a method whose receiver is found at each call.
type Func[C any] struct {
	// Name is how errors and listings name it.
	Name string
	// In are the types of its arguments, without a receiver.
	In []reflect.Type

	out      []reflect.Type
	variadic bool
	value    reflect.Value
	receiver *container.Service
	method   int
}

// Function describes fn. It reports false for a nil function, and for what is no function.
func Function[C any](fn any) (Func[C], bool) {
	value := reflect.ValueOf(fn)
	if value.Kind() != reflect.Func || value.IsNil() {
		return Func[C]{}, false
	}
	function := signature[C](diag.Name(fn), value.Type())
	function.value = value
	return function, true
}

// Method describes a service's method of that name, if it has one.
func Method[C any](receiver *container.Service, name string) (Func[C], bool) {
	owner := receiver.Type()
	method, ok := owner.MethodByName(name)
	if !ok {
		return Func[C]{}, false
	}
	function := signature[C](MethodName(owner, name), method.Type)
	if owner.Kind() != reflect.Interface {
		function.In, function.value = function.In[1:], method.Func
	}
	function.receiver, function.method = receiver, method.Index
	return function, true
}

// MethodName names a method as its expression would be named: "(*Users).Show".
func MethodName(owner reflect.Type, name string) string {
	if owner.Kind() == reflect.Pointer {
		return fmt.Sprintf("(*%s).%s", owner.Elem().Name(), name)
	}
	return owner.Name() + "." + name
}

func signature[C any](name string, t reflect.Type) Func[C] {
	return Func[C]{Name: name, In: slices.Collect(t.Ins()), out: slices.Collect(t.Outs()), variadic: t.IsVariadic()}
}

// call takes the receiver, or a place for one, and the arguments. A method's own function spares reflect a look-up at each call.
func (f *Func[C]) call(values []reflect.Value) []reflect.Value {
	switch {
	case f.receiver == nil:
		return f.value.Call(values[1:])
	case f.value.IsValid():
		return f.value.Call(values)
	}
	return values[0].Method(f.method).Call(values[1:])
}
