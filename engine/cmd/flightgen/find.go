package main

// The engine takes handlers, constructors and controllers as values of type any. So whichever way one travels,
// through variables, fields, slices or helpers, it is converted to any somewhere, and its type is known at that place.
// This file collects those conversions from the SSA form, in which each is an instruction, and in which a generic
// function has a body for each of its instances.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"
)

type finder struct {
	*program
	signatures []*types.Signature
}

// findSignatures returns the function types that the engine may call, in no order and with duplicates.
func findSignatures(p *program) []*types.Signature {
	f := &finder{program: p}
	for function := range ssautil.AllFunctions(buildSSA(p)) {
		if function.Pos().IsValid() && !p.portable.contains(function.Pos()) {
			continue
		}
		for _, block := range function.Blocks {
			for _, instruction := range block.Instrs {
				f.visit(instruction)
			}
		}
	}
	return slices.DeleteFunc(f.signatures, isCalledDirectly)
}

// buildSSA builds the root's functions, and the instances that they use of the module's generic functions.
func buildSSA(p *program) *ssa.Program {
	// The initializers of all files become one function, so those that depend on the build are dropped beforehand.
	info := p.root.TypesInfo
	info.InitOrder = slices.DeleteFunc(info.InitOrder, func(initializer *types.Initializer) bool {
		return !p.portable.contains(initializer.Rhs.Pos())
	})
	built, _ := ssautil.Packages(p.own, ssa.InstantiateGenerics)
	built.Package(p.root.Types).Build()
	return built
}

func (f *finder) visit(instruction ssa.Instruction) {
	switch value := instruction.(type) {
	case *ssa.MakeInterface:
		if value.Type().Underlying().(*types.Interface).Empty() {
			f.addValue(value.X.Type(), f.rolesOf(value))
		}
	case *ssa.Call:
		if service := namedService(value); service != nil {
			f.addMethods(service, f.rolesOf(value))
		}
	}
}

// namedService returns the T of a call of Of[T] or As[T], or nil.
func namedService(call *ssa.Call) types.Type {
	callee := call.Call.StaticCallee()
	if callee == nil || len(callee.TypeArgs()) != 1 || !isFlight(callee.Object()) {
		return nil
	}
	if name := callee.Object().Name(); name != "Of" && name != "As" {
		return nil
	}
	return callee.TypeArgs()[0]
}

func (f *finder) addValue(t types.Type, roles role) {
	signature, isFunction := t.Underlying().(*types.Signature)
	if !isFunction {
		f.addMethods(t, roles)
		return
	}
	f.signatures = append(f.signatures, signature)
	if signature.Results().Len() > 0 { // It may be the constructor of a controller.
		f.addMethods(signature.Results().At(0).Type(), roles)
	}
}

// addMethods adds the methods that the engine may call on a service of the given type.
func (f *finder) addMethods(receiver types.Type, roles role) {
	// Much that is converted to any is only data, such as a time.Time with its many methods.
	// So a value in an unknown role counts as a controller only if the user's module declares its type.
	isController := roles&controller != 0 || roles&unknown != 0 && f.isOwn(packageOf(receiver))
	isMiddleware := roles&(middleware|unknown) != 0
	for selection := range types.NewMethodSet(receiver).Methods() {
		method := selection.Obj()
		isHook := method.Name() == "Before" || method.Name() == "After"
		if isController && method.Exported() || isMiddleware && isHook {
			f.signatures = append(f.signatures, methodExpression(receiver, method.Type().(*types.Signature)))
		}
	}
}

// methodExpression returns the type of the function that takes the receiver as its first argument.
func methodExpression(receiver types.Type, method *types.Signature) *types.Signature {
	params := []*types.Var{types.NewParam(0, nil, "", receiver)}
	params = slices.AppendSeq(params, method.Params().Variables())
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), method.Results(), method.Variadic())
}

// packageOf returns the package that declares a type or what it points to, or nil.
func packageOf(t types.Type) *types.Package {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj().Pkg()
	}
	return nil
}
