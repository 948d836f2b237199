package main

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

const handlerAdvice = "Give a function, a method such as (*Users).Show, or an http.Handler."

// checkHandler finds a value that could be a handler on no route.
func (s *summarizer) checkHandler(e ast.Expr) {
	if err := s.handlerMistake(s.info.TypeOf(s.resolve(e))); err != nil {
		s.out.add(s.position(e), err)
	}
}

func (s *summarizer) handlerMistake(t types.Type) error {
	t = types.Default(t)
	signature, isFunction := t.Underlying().(*types.Signature)
	switch {
	case t == types.Typ[types.UntypedNil]:
		return diag.Errorf("the handler is nil.").Fix(handlerAdvice)
	case types.IsInterface(t), types.Identical(t, types.Typ[types.String]), hasMethod(t, "ServeHTTP"):
		return nil
	case hasMethod(types.NewPointer(t), "ServeHTTP") && !isFunction:
		return diag.Errorf("a %s is no handler.", typeText(t)).Fix("Its ServeHTTP has a pointer receiver: pass a *%s.", typeText(t))
	case !isFunction:
		return diag.Errorf("a %s is no handler.", typeText(t)).Fix(handlerAdvice)
	case signature.Variadic():
		return diag.Errorf("the handler is variadic.").Fix("Give it a fixed list of arguments.")
	case !hasUsableResults(signature):
		return diag.Errorf("the handler has results that cannot be used.").
			Fix("Return at most one value, and then an error if you wish. For a status, use c.Status or the route's Status.")
	}
	return nil
}

func typeText(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }

func hasUsableResults(signature *types.Signature) bool {
	results := slices.Collect(signature.Results().Variables())
	if len(results) != 2 {
		return len(results) < 2
	}
	first, second := results[0].Type(), results[1].Type()
	return (isTypeParam(first) || !isError(first)) && (isTypeParam(second) || isError(second))
}

// isError accepts the error types that can be nil, as the engine does.
func isError(t types.Type) bool {
	_, isPointer := t.Underlying().(*types.Pointer)
	return (isPointer || types.IsInterface(t)) && types.AssignableTo(t, types.Universe.Lookup("error").Type())
}
