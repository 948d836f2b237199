package main

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// role is a set of uses that the engine may have for a value's methods. It is zero if there is none.
type role int

const (
	controller role = 1 << iota
	middleware
	unknown // The value goes where it is not followed, such as into a field or to the user's own function.
)

// flightRoles holds the functions and methods of Flight that call methods of their arguments by name.
var flightRoles = map[string]role{
	"Controller": controller,
	"Resource":   controller,
	"Group":      middleware,
	"Middleware": middleware,
	"Use":        middleware,
}

// rolesOf follows a value to the calls that it is an argument of, within its own function.
func (p *program) rolesOf(value ssa.Value) (roles role) {
	for _, user := range *value.Referrers() {
		switch user := user.(type) {
		case ssa.CallInstruction:
			roles |= p.roleIn(user.Common())
		case *ssa.MakeInterface:
			roles |= p.rolesOf(user)
		case *ssa.Store:
			roles |= p.rolesOfElement(user.Addr)
		default:
			roles |= unknown
		}
	}
	return roles
}

// rolesOfElement follows a value that is stored in a slice literal, or in the array behind a variadic argument.
func (p *program) rolesOfElement(address ssa.Value) (roles role) {
	element, isElement := address.(*ssa.IndexAddr)
	if !isElement {
		return unknown
	}
	array, isNew := element.X.(*ssa.Alloc)
	if !isNew {
		return unknown
	}
	for _, user := range *array.Referrers() {
		if slice, ok := user.(*ssa.Slice); ok {
			return p.rolesOf(slice)
		}
	}
	return unknown
}

// roleIn returns the role of a call's arguments. Those of another module's function, such as fmt.Println, have none.
func (p *program) roleIn(call *ssa.CallCommon) role {
	callee := calleeOf(call)
	switch {
	case isFlight(callee):
		return flightRoles[callee.Name()]
	case callee == nil || p.isOwn(callee.Pkg()):
		return unknown
	}
	return 0
}

// calleeOf returns nil for a built-in function and for a function value.
func calleeOf(call *ssa.CallCommon) types.Object {
	if call.IsInvoke() {
		return call.Method
	}
	if function := call.StaticCallee(); function != nil {
		return function.Object()
	}
	return nil
}

func isFlight(object types.Object) bool {
	if object == nil || object.Pkg() == nil {
		return false
	}
	path := object.Pkg().Path()
	return path == flightPath || path == enginePath || path == containerPath
}
