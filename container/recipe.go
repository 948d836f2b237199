package container

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/calling/invoke"
	"github.com/flight/flight/internal/common/diag"
)

var (
	errorType  = reflect.TypeFor[error]()
	finishType = reflect.TypeFor[func(error) error]()
)

// Binding is a provider together with the type to register it under. Make one with [As].
type Binding struct {
	typ      reflect.Type
	provider any
	register registrar
}

// As registers a constructor or a value under T, and makes it visible to do.Invoke[T].
// A function that is itself a T is a ready value.
func As[T any](provider any) Binding {
	invoke.RegisterInterface[T]()
	return Binding{typ: reflect.TypeFor[T](), provider: provider, register: registerAs[T]}
}

// Ref stands for the service of a type. Make one with [Of].
type Ref struct{ typ reflect.Type }

// Of refers to the service that is provided as T.
func Of[T any]() Ref { return Ref{typ: reflect.TypeFor[T]()} }

// recipe says how to obtain a service: from a constructor, or as a ready value.
type recipe struct {
	typ         reflect.Type
	name        string
	value       reflect.Value
	constructor reflect.Value
	needs       []reflect.Type
	hasFinish   bool
	// register is nil unless the type was given as a type argument, as with As.
	register registrar
	// element is set only for an item of a list, and is the list's element type. An item's typ is just a unique key.
	element reflect.Type
}

// instanceType returns the type of the values that the recipe makes.
func (r *recipe) instanceType() reflect.Type { return cmp.Or(r.element, r.typ) }

// exact converts an instance to instanceType. An instance of an interface type may otherwise have its dynamic
// type.
func (r *recipe) exact(instance reflect.Value) reflect.Value {
	if !instance.IsValid() || instance.Type() == r.instanceType() {
		return instance
	}
	return instance.Convert(r.instanceType())
}

func (r *recipe) isReady() bool { return r.value.IsValid() }

// sameConstructor reports whether both recipes use the same function. It compares reflect.Values, which hold the
// address of the closure, because code pointers are equal for all closures of one function literal.
func (r *recipe) sameConstructor(other recipe) bool {
	return r.constructor.IsValid() && r.constructor == other.constructor
}

func builtinRecipe[T any](get func() T) recipe {
	return recipe{typ: reflect.TypeFor[T](), name: diag.BuiltIn, constructor: reflect.ValueOf(get), register: registerAs[T]}
}

// readRecipe returns the recipe for a constructor, a ready value or a Binding.
func readRecipe(provider any) (recipe, *diag.Error) {
	switch provider := provider.(type) {
	case Binding:
		return readBinding(provider)
	case Item:
		return recipe{}, diag.Errorf("flight.Into only adds to a list.").Fix("Give it to app.Provide, or replace the whole list with app.Override")
	case Ref:
		return recipe{}, diag.Errorf("flight.Of refers to a service, and cannot provide one.").
			Fix("Pass a constructor or a value, or flight.As[T](<a constructor>)")
	}
	v := reflect.ValueOf(provider)
	switch {
	case isNil(v):
		return recipe{}, nilProvider(v)
	case v.Kind() == reflect.Func:
		return readConstructor(v)
	}
	return readyRecipe(v), nil
}

func readyRecipe(v reflect.Value) recipe { return recipe{typ: v.Type(), name: "value", value: v} }

func readBinding(b Binding) (r recipe, err *diag.Error) {
	if v := reflect.ValueOf(b.provider); !isNil(v) && isFuncOfType(v, b.typ) {
		r = readyRecipe(v)
	} else {
		r, err = readRecipe(b.provider)
		if err != nil {
			return recipe{}, err
		}
	}
	if !r.typ.AssignableTo(b.typ) {
		return recipe{}, notAssignable(r, b.typ)
	}
	if r.isReady() {
		r.value = r.value.Convert(b.typ)
	}
	r.typ, r.register = b.typ, b.register
	return r, nil
}

// isFuncOfType reports whether v is a function that is itself a t, and so is not a constructor of t. It reports
// false for the empty interface, which every constructor would satisfy.
func isFuncOfType(v reflect.Value, t reflect.Type) bool {
	return v.Kind() == reflect.Func && v.Type().AssignableTo(t) && (t.Kind() == reflect.Func || t.NumMethod() > 0)
}

func readConstructor(fn reflect.Value) (recipe, *diag.Error) {
	t, name := fn.Type(), diag.Name(fn.Interface())
	if !hasConstructorResults(t) {
		return recipe{}, diag.Errorf("%s is not a constructor: it is a %s.", name, t).
			Fix("Return T, (T, error) or, if scoped, (T, func(error) error, error)\n"+
				"If the function is itself the service, pass flight.As[<its type>](%s)", name)
	}
	needs := slices.Collect(t.Ins())
	if t.IsVariadic() {
		needs = needs[:len(needs)-1]
	}
	return recipe{typ: t.Out(0), name: name, constructor: fn, needs: needs, hasFinish: t.NumOut() == 3}, nil
}

// hasConstructorResults reports whether a function returns T, (T, error) or (T, func(error) error, error).
func hasConstructorResults(t reflect.Type) bool {
	switch t.NumOut() {
	case 1:
		return t.Out(0) != errorType
	case 2:
		return t.Out(0) != errorType && t.Out(1) == errorType
	case 3:
		return t.Out(0) != errorType && t.Out(1).AssignableTo(finishType) && t.Out(2) == errorType
	}
	return false
}

func nilProvider(v reflect.Value) *diag.Error {
	what := "nil"
	if v.IsValid() {
		what = "a nil " + v.Type().String()
	}
	return diag.Errorf("the provider is %s.", what).Fix("Pass a constructor or a ready value")
}

func notAssignable(r recipe, to reflect.Type) *diag.Error {
	err := diag.Errorf("flight.As[%s]: %s provides %s, which is not assignable to %s.", to, r.name, r.typ, to)
	if to.Kind() != reflect.Interface {
		return err
	}
	if reflect.PointerTo(r.typ).Implements(to) {
		return err.Fix("Its methods have pointer receivers: give a *%s", r.typ)
	}
	for method := range to.Methods() {
		if _, ok := r.typ.MethodByName(method.Name); !ok && method.IsExported() {
			return err.Fix("It lacks the method %s", method.Name)
		}
	}
	return err
}

func isNil(v reflect.Value) bool {
	return !v.IsValid() || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil()
}

// isBare reports whether t is a predeclared string, number or bool type. Such a type cannot be a service, since it
// does not say what the value is for.
func isBare(t reflect.Type) bool {
	return t.PkgPath() == "" && (t.Kind() == reflect.String || t.Kind() >= reflect.Bool && t.Kind() <= reflect.Complex128)
}

// bareFix returns the advice for a bare type. It suggests a struct, because a named string or number would be
// filled from the path if its provider were forgotten.
func bareFix(t reflect.Type) string {
	return "Wrap it in a named type, and provide that: type Setting struct{ Value " + t.String() + " }"
}
