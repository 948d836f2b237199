package main

import "go/types"

// isCalledDirectly reports whether the engine calls such a function as it is, and so has no use for a typed call.
//
// Simple handlers such as func(*Context) error do not count. The engine calls those directly
// only as handlers, and not as hooks or where a route filters its results.
func isCalledDirectly(signature *types.Signature) bool {
	params, results := signature.Params(), signature.Results()
	if params.Len() == 2 && results.Len() == 0 {
		return isHTTPHandler(params.At(0).Type(), params.At(1).Type())
	}
	if params.Len() == 1 && results.Len() == 1 {
		return isWrapper(params.At(0).Type(), results.At(0).Type())
	}
	return false
}

func isHTTPHandler(first, second types.Type) bool {
	request, isPointer := types.Unalias(second).(*types.Pointer)
	return isPointer && isNamed(first, "net/http", "ResponseWriter") && isNamed(request.Elem(), "net/http", "Request")
}

// isWrapper reports whether a function from next to result is middleware that wraps a handler.
func isWrapper(next, result types.Type) bool {
	isHandler := isNamed(next, "net/http", "Handler") || isNamed(next, enginePath, "Handler")
	return isHandler && types.AssignableTo(result, next)
}

func isNamed(t types.Type, path, name string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == name && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == path
}
