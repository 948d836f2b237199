package main

import (
	"go/types"
	"slices"
)

// engineType returns the name of one of the engine's types, or of a pointer to one; else "".
func engineType(t types.Type) string {
	if named, ok := pointee(t).(*types.Named); ok && pathOf(named.Obj()) == enginePath {
		return named.Obj().Name()
	}
	return ""
}

// receiverType names the framework's type that a function is a method of, or may stand for one of.
func receiverType(fn *types.Func) string {
	switch {
	case pathOf(fn) == flightPath && (fn.Name() == "URL" || fn.Name() == "Start"):
		return "Engine"
	case pathOf(fn) == flightPath:
		return "Router"
	case isAbstract(fn):
		return implementer(fn)
	case fn.Signature().Recv() != nil:
		return engineType(fn.Signature().Recv().Type())
	}
	return ""
}

// implementer guesses the type behind a method of an interface from its result, since options chain.
// A wrong guess only adds an unknown.
func implementer(fn *types.Func) string {
	results, name := fn.Signature().Results(), fn.Name()
	if name == "URLFilter" {
		return "Engine"
	}
	if results.Len() != 1 {
		return ""
	}
	switch result := results.At(0).Type(); {
	case engineType(result) == "" && !isTypeParam(result):
		return ""
	case (&call{Type: "Router", Name: name}).declares():
		return "Router"
	case !isTypeParam(result):
		return engineType(result)
	case name != "Alias" && slices.Contains(resourceOptions, name):
		return "Resource"
	}
	return "Route"
}

func pathOf(object types.Object) string {
	if object.Pkg() == nil {
		return ""
	}
	return object.Pkg().Path()
}

func pointee(t types.Type) types.Type {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	return types.Unalias(t)
}

func isAbstract(fn *types.Func) bool {
	receiver := fn.Signature().Recv()
	return receiver != nil && types.IsInterface(receiver.Type())
}

func hasMethod(t types.Type, name string) bool { return types.NewMethodSet(t).Lookup(nil, name) != nil }

func methodsOf(t types.Type) (methods []*function) {
	for selection := range types.NewMethodSet(t).Methods() {
		if fn := selection.Obj().(*types.Func); fn.Exported() {
			methods = append(methods, &function{fn.Origin().FullName(), fn.Name(), scalarsOf(fn.Signature())})
		}
	}
	return methods
}

// embedsInterface reports whether some of a type's methods are those of a value that is not known.
func embedsInterface(t types.Type) bool {
	return slices.ContainsFunc(slices.Collect(types.NewMethodSet(t).Methods()), func(method *types.Selection) bool {
		return isAbstract(method.Obj().(*types.Func))
	})
}

func scalarsOf(signature *types.Signature) (scalars []scalar) {
	params := slices.Collect(signature.Params().Variables())
	for _, param := range params {
		t := pointee(param.Type())
		if !mayBeScalar(t) {
			continue
		}
		_, isPlain := t.(*types.Basic)
		// Nobody asks for one service twice.
		isRepeated := slices.ContainsFunc(params, func(other *types.Var) bool {
			return other != param && types.Identical(other.Type(), param.Type())
		})
		scalars = append(scalars, scalar{param.Name(), !isPlain && (!isRepeated || isTypeParam(t))})
	}
	return scalars
}

func mayBeScalar(t types.Type) bool {
	_, isBasic := t.Underlying().(*types.Basic)
	return isBasic || isTypeParam(t) || hasMethod(types.NewPointer(t), "UnmarshalText")
}

func isTypeParam(t types.Type) bool {
	_, ok := pointee(t).(*types.TypeParam)
	return ok
}
