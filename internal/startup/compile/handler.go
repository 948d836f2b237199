package compile

import (
	"cmp"
	"errors"
	"net/http"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/jsonwriter"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
)

// Handler is a planned handler.
type Handler struct {
	Name string
	// MayPass is set if it returns a bool, and so can pass a request on to the next route.
	// HasEvents is set if it takes an event stream.
	MayPass, HasEvents bool
	// MayWrite is set if the handler has access to the response writer.
	MayWrite bool
	// Result is the type of its result other than an error, or nil.
	Result reflect.Type
	// ParamTypes are the types in which it takes path values by position.
	ParamTypes map[string]reflect.Type

	run     exchange.Handler
	bare    exchange.Runner // the same as run without its adapter, or nil
	mounted MountedEngine
	isPlain bool // It is an http.Handler, or a function with that signature.
}

// wrap replaces the handler with outer, which calls it. The shortcut bare would skip outer, so it is cleared.
func (h *Handler) wrap(outer exchange.Handler) { h.run, h.bare = outer, nil }

// planHandler plans a handler of any kind: a redirect, a mount, an action's name, a method, an http.Handler or a
// function.
func (p planner) planHandler(handler any) (Handler, error) {
	switch h := handler.(type) {
	case declare.Redirect:
		p.route.Redirect = &links.Redirect{To: h.To, Status: h.Status, From: p.route.Endpoint.Route}
		return Handler{Name: "redirect to " + h.To, run: exchange.Redirecting(p.route.Redirect)}, nil
	case declare.Mount:
		return p.planMount(h)
	case string:
		action, err := p.expander.FindAction(nil, h)
		if err != nil {
			return Handler{}, err
		}
		return p.planHandler(action.Handler)
	case declare.Method:
		fn, _, missing := p.method(h)
		planned, err := p.planFunction(fn, nil)
		planned.MayWrite = planned.MayWrite || p.mayWrite([]reflect.Type{h.Receiver.Service.Type()})
		return planned, errors.Join(missing, err)
	}
	if diag.IsNil(handler) {
		return Handler{}, notAHandler(nil)
	}
	if plain, ok := asPlain(handler); ok {
		planned, err := p.planOwn(diag.Name(handler), exchange.Plain(plain))
		planned.isPlain = true
		return planned, err
	}
	fn, ok := inject.Function[*exchange.Exchange](handler)
	if !ok {
		return Handler{}, notAHandler(handler)
	}
	return p.planFunction(fn, handler)
}

func asPlain(handler any) (http.Handler, bool) {
	if function, ok := handler.(func(http.ResponseWriter, *http.Request)); ok {
		return http.HandlerFunc(function), true
	}
	plain, ok := handler.(http.Handler)
	return plain, ok
}

func notAHandler(value any) error {
	const fix = "Give a function, a method such as (*Users).Show, or an http.Handler."
	if value == nil {
		return diag.Errorf("the handler is nil.").Fix(fix)
	}
	return diag.Errorf("a %T is no handler.", value).Fix(fix)
}

// planOwn plans a handler that the framework has made. It is listed under name, which is that of the user's
// handler inside it.
func (p planner) planOwn(name string, run exchange.Handler) (Handler, error) {
	fn, _ := inject.Function[*exchange.Exchange](run)
	fn.Name = name
	return p.planFunction(fn, run)
}

// planMount plans a mounted handler. If that is an engine, its mistakes are reported as this engine's too.
func (p planner) planMount(mount declare.Mount) (Handler, error) {
	handler := mount.Handler
	if diag.IsNil(handler) {
		return Handler{}, notAHandler(nil)
	}
	inner, err := p.API.Mounted(handler)
	if err != nil {
		return Handler{}, err
	}
	if inner != nil {
		mistakes, warnings := inner.Check()
		p.report.Keep(mistakes)
		p.MountedWarnings = diag.Join(p.MountedWarnings, warnings)
	}
	p.route.Filters = nil // A mount returns no result that AfterAction could replace.
	planned, err := p.planOwn(diag.Name(handler), exchange.Mount(handler, inner != nil, mount.KeepsPrefix))
	planned.mounted = inner
	return planned, err
}

// planFunction plans the call of a handler function. The argument value is the function itself, so that a common
// signature can be called without reflection. It is nil for a receiver's method.
func (p planner) planFunction(fn function, value any) (Handler, error) {
	calls, err := p.planCall(fn)
	h := Handler{Name: fn.Name, MayPass: calls.Result == exchange.BoolType}
	if err := errors.Join(err, checkResult(fn, calls.Result)); err != nil {
		return h, err
	}
	h.Result, h.ParamTypes, h.HasEvents = calls.Result, calls.PathTypes, slices.Contains(fn.In, exchange.EventsType)
	h.MayWrite = p.mayWrite(fn.In)
	var filters []exchange.ResultFilter
	if p.route != nil {
		filters = p.route.Filters
	}
	start := p.streamStart()
	if start == nil && len(filters) == 0 {
		h.run = p.direct(value)
		if h.run != nil {
			h.bare = p.API.Bare(value)
			return h, nil
		}
	}
	h.run = exchange.Reflected(calls, start, filters)
	if h.HasEvents {
		h.run = exchange.ClosingEvents(h.run)
	}
	if h.HasEvents || start != nil || exchange.RowType(h.Result) != nil {
		h.run = exchange.Streaming(h.run) // This must run before the context is passed as an argument.
	}
	return h, nil
}

// mayWrite reports whether any of the argument types has access to the response. It also looks at struct fields,
// since a controller may keep its context in one.
func (p planner) mayWrite(arguments []reflect.Type) bool {
	isWriter := func(t reflect.Type) bool {
		return t == p.API.ContextType() || t == reflect.TypeFor[http.ResponseWriter]() || t == reflect.TypeFor[*exchange.Exchange]()
	}
	return slices.ContainsFunc(arguments, func(t reflect.Type) bool {
		if isWriter(t) {
			return true
		}
		holder := pointee(t)
		return holder.Kind() == reflect.Struct &&
			slices.ContainsFunc(reflect.VisibleFields(holder), func(f reflect.StructField) bool { return isWriter(f.Type) })
	})
}

// direct returns a handler that is called without reflection, or nil if the signature is not a common one.
func (p planner) direct(handler any) exchange.Handler {
	if own, ok := handler.(exchange.Handler); ok {
		return own
	}
	values := p.path()
	return p.API.Direct(handler, slices.Concat(values.Required, values.Optional))
}

// streamStart returns the step that starts a streaming route's response, or nil for other routes. It runs after
// the arguments have been filled, so that a bad argument can still get an error response.
func (p planner) streamStart() exchange.Handler {
	switch route := p.declared(); {
	case route == nil || route.Stream == nil:
		return nil
	case route.Stream.AtOnce:
		return exchange.FlushingHeaders(route.Stream.Status, route.Stream.Header)
	}
	return exchange.FlushingWrites
}

// checkResult returns an error for a result type that would fail on every request.
func checkResult(fn function, t reflect.Type) error {
	switch {
	case t != nil && slices.Contains(fn.In, exchange.EventsType):
		return diag.Errorf("%s is an event stream, but returns %s.", fn.Name, t).Fix("Return nothing, or an error.")
	case t == nil || t.Implements(exchange.ReaderType):
		return nil
	}
	if bad := jsonwriter.Unencodable(cmp.Or(exchange.RowType(t), t)); bad != nil {
		return diag.Errorf("%s returns %s, but JSON has no form for %s.", fn.Name, t, bad).
			Fix(`Return another type, such as an iter.Seq[T] or an iter.Seq2[T, error]; or, for a field, tag it json:"-".`)
	}
	return nil
}

// acceptsPath reports whether the action of a convention's route can take the values of its path. It also
// returns true for an action that is wrong on every path, so that the route is kept and the mistake is reported.
func (c *compiler) acceptsPath(declared *expand.Route) bool {
	_, here := c.on(&Route{Declared: declared, Endpoint: &exchange.Endpoint{Pattern: declared.Parsed}}).planHandler(declared.Handler)
	_, anywhere := c.anywhere().planHandler(declared.Handler)
	return here == nil || anywhere != nil
}
