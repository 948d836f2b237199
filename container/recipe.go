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
	invoke.KnowInterface[T]()
	return Binding{typ: reflect.TypeFor[T](), provider: provider, register: registerAs[T]}
}

// Ref stands for the service of a type. Make one with [Of].
type Ref struct{ typ reflect.Type }

// Of refers to the service that is provided as T.
func Of[T any]() Ref { return Ref{typ: reflect.TypeFor[T]()} }

// recipe says how to come by a service: from a constructor, or as a ready value.
type recipe struct {
	typ         reflect.Type
	name        string
	value       reflect.Value
	constructor reflect.Value
	needs       []reflect.Type
	hasFinish   bool
	register    registrar    // nil unless the type is known to the compiler
	element     reflect.Type // of the list, for an item, whose typ is only a key
}

// instanceType is the type of what is built.
func (r *recipe) instanceType() reflect.Type { return cmp.Or(r.element, r.typ) }

// exact returns an instance as a value of exactly instanceType.
func (r *recipe) exact(instance reflect.Value) reflect.Value {
	if !instance.IsValid() || instance.Type() == r.instanceType() {
		return instance
	}
	return instance.Convert(r.instanceType())
}

func (r *recipe) isReady() bool { return r.value.IsValid() }

// sameConstructor tells two closures of one function literal apart, which code pointers cannot:
// the reflect.Value of a function holds the address of its closure.
func (r *recipe) sameConstructor(other recipe) bool {
	return r.constructor.IsValid() && r.constructor == other.constructor
}

func builtinRecipe[T any](get func() T) recipe {
	return recipe{typ: reflect.TypeFor[T](), name: diag.BuiltIn, constructor: reflect.ValueOf(get), register: registerAs[T]}
}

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
	} else if r, err = readRecipe(b.provider); err != nil {
		return recipe{}, err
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

// isFuncOfType leaves out the empty interface, which every constructor would satisfy.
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
	err := diag.Errorf("flight.As[%s]: %s gives %s, which is not assignable to %s.", to, r.name, r.typ, to)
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

// isBare is true of the predeclared string, number and bool types, which say nothing of what a value is for.
func isBare(t reflect.Type) bool {
	return t.PkgPath() == "" && (t.Kind() == reflect.String || t.Kind() >= reflect.Bool && t.Kind() <= reflect.Complex128)
}

// bareFix asks for a struct, since a named string or number whose provider is forgotten would be filled from the path.
func bareFix(t reflect.Type) string {
	return "Wrap it in a named type, and provide that: type Setting struct{ Value " + t.String() + " }"
}
