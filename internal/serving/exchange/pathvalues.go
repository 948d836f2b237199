package exchange

import (
	"context"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// PlainRequest returns the request for net/http code, with its path values set. Setting them allocates, so it is
// put off until such code runs.
func (x *Exchange) PlainRequest() *http.Request {
	if names := x.endpoint.Names; names != nil && !x.hasPathValues && len(*names)+len(x.ruleParams) > 0 {
		x.hasPathValues = true
		x.ownPathValues()
		for _, name := range *names {
			x.request.SetPathValue(name, x.Param(name))
		}
		for name, value := range x.ruleParams {
			x.request.SetPathValue(name, value)
		}
	}
	return x.request
}

func (x *Exchange) forgetPathValues() {
	if x.hasPathValues {
		x.ownPathValues()
		for _, name := range *x.endpoint.Names {
			x.request.SetPathValue(name, "")
		}
	}
}

// ownPathValues must be called before the path values are changed. Shallow copies of a request share them, and the
// middleware or the router that has passed this one on may still read its own.
func (x *Exchange) ownPathValues() {
	if x.sharesPathValues {
		x.setRequest(x.copyWithOwnPathValues(x.request.Context()))
	}
}

// copyWithOwnPathValues returns a copy of the request with ctx and its own path values, which only Request.Clone
// can make. The headers and the form stay shared, so that outer middleware sees what the handler sets. A branch
// copies those too, as it may be on another goroutine.
func (x *Exchange) copyWithOwnPathValues(ctx context.Context) *http.Request {
	if x.isBranch {
		return cloneRequest(ctx, x.request)
	}
	r, bare := x.request, *x.request
	bare.Header, bare.Form, bare.PostForm, bare.MultipartForm = nil, nil, nil, nil
	own := cloneRequest(ctx, &bare)
	own.Header, own.Form, own.PostForm, own.MultipartForm = r.Header, r.Form, r.PostForm, r.MultipartForm
	return own
}

// cloneRequest is Request.Clone, but shares the trailers, which net/http fills in when the body has been read.
func cloneRequest(ctx context.Context, r *http.Request) *http.Request {
	own := r.Clone(ctx)
	own.Trailer = r.Trailer
	return own
}

var namedArg = regexp.MustCompile(`^[A-Za-z_][\w-]*:`)

// Args returns the segments that the wildcard took, without empty and named ones.
func (x *Exchange) Args() []string {
	return slices.DeleteFunc(x.match.Segments(), func(segment string) bool { return segment == "" || namedArg.MatchString(segment) })
}

// NamedArgs returns the wildcard's segments of the form page:2.
func (x *Exchange) NamedArgs() map[string]string {
	named := map[string]string{}
	for _, segment := range slices.Backward(x.match.Segments()) {
		if name, value, _ := strings.Cut(segment, ":"); namedArg.MatchString(segment) {
			named[name] = value
		}
	}
	return named
}

// argPrefix starts the name under which a passed argument fills a handler's: "argument 1".
const argPrefix = "argument "

// ArgNames are the names "argument 1" to "argument 32", which are enough for any handler.
var ArgNames = func() (names []string) {
	for n := range 32 {
		names = append(names, argPrefix+strconv.Itoa(n+1))
	}
	return names
}()

// ParamOrArg is like Param, but also accepts one of ArgNames.
func (x *Exchange) ParamOrArg(name string) string {
	if strings.HasPrefix(name, argPrefix) {
		return ArgNamed(x.Args(), name)
	}
	return x.Param(name)
}

// ArgNamed returns the argument that one of ArgNames stands for, or "".
func ArgNamed(args []string, name string) string {
	if i := slices.Index(ArgNames, name); i < len(args) {
		return args[i]
	}
	return ""
}
