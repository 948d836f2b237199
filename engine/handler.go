package engine

import (
	"errors"
	"net/http"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/diag"
)

// Handler is the form into which every handler is turned, and the fastest one to write.
type Handler func(*Context) error

// action is a planned handler.
type action struct {
	name    string
	run     Handler
	mayPass bool

	result     reflect.Type
	paramTypes map[string]reflect.Type
	hasEvents  bool
	build      func() error // what the handler needs done at Build, if anything
}

func (s site) planHandler(handler any, stream *streaming) (action, error) {
	if to, ok := handler.(redirection); ok {
		return s.planRedirect(to), nil
	}
	fn, err := s.describe(handler)
	if fn.Name == "" {
		return action{}, err
	}
	planned, planErr := s.planFor(fn)
	if err := errors.Join(err, planErr, checkResult(fn, planned.Result)); err != nil {
		return action{name: fn.Name, mayPass: planned.Result == boolType}, err
	}
	act := action{
		name: fn.Name, mayPass: planned.Result == boolType,
		result: planned.Result, paramTypes: planned.PathTypes, hasEvents: slices.Contains(fn.In, sseType),
	}
	mount, isMount := handler.(mounted)
	if isMount {
		act.build = mount.build
	}
	var filters []resultFilter
	if s.end != nil && !isMount {
		filters = s.end.afterAction
	}
	if stream == nil && len(filters) == 0 {
		act.run = withoutReflection(handler, s.path())
	}
	if act.run == nil {
		act.run = withStreams(reflected(planned, stream, filters), act.hasEvents, stream != nil || rowType(planned.Result) != nil)
	}
	if s.end != nil && slices.ContainsFunc(s.end.inputs, (*bind.Plan).HasBody) && s.usesScope(handler, fn) {
		act.run = withBodyFirst(act.run)
	}
	return act, nil
}

func (s site) usesScope(handler any, fn function) bool {
	if method, ok := handler.(methodOf); ok && method.receiver.service.PerRequest() {
		return true
	}
	return slices.ContainsFunc(fn.In, func(t reflect.Type) bool {
		service, ok := s.engine.services.Lookup(t)
		return ok && service.PerRequest()
	})
}

// withStreams ties the context of any kind of stream to the engine, before it can become an argument.
func withStreams(run Handler, hasEvents, isStream bool) Handler {
	if hasEvents {
		run = withEvents(run)
	} else if !isStream {
		return run
	}
	return func(c *Context) error {
		c.endWithEngine()
		return run(c)
	}
}

// describe finds the function behind any kind of handler. Without one, its Name is empty.
func (s site) describe(handler any) (function, error) {
	switch h := handler.(type) {
	case methodOf:
		fn, _, err := s.method(h)
		return fn, err
	case string:
		if named := s.findAction(nil, h); named != nil {
			return s.describe(named.handler())
		}
		return function{}, s.unknownAction(h)
	case mounted:
		if err := s.checkMounted(h); err != nil {
			return function{}, err
		}
		return serving(h.handler, h.serve)
	case http.Handler:
		return serving(h, plainHandler(h))
	}
	if fn, ok := call.Function[*Context](handler); ok {
		return fn, nil
	}
	return function{}, notAHandler(handler)
}

// serving describes an http.Handler by its own name, and by the Handler that runs it.
func serving(handler http.Handler, run Handler) (function, error) {
	if isNil(handler) {
		return function{}, notAHandler(nil)
	}
	fn, _ := call.Function[*Context](run)
	fn.Name = diag.Name(handler)
	return fn, nil
}

func notAHandler(value any) error {
	const fix = "Give a function, a method such as (*Users).Show, or an http.Handler."
	if isNil(value) {
		return diag.Errorf("the handler is nil.").Fix(fix)
	}
	return diag.Errorf("a %T is no handler.", value).Fix(fix)
}

func isNil(value any) bool {
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Func, reflect.Pointer, reflect.Map:
		return v.IsNil()
	default:
		return value == nil
	}
}

func plainHandler(handler http.Handler) Handler {
	return func(c *Context) error {
		handler.ServeHTTP(c.response, c.plainRequest())
		return nil
	}
}

func reflected(planned *plan, stream *streaming, filters []resultFilter) Handler {
	var ready func(*Context) error
	if stream != nil {
		ready = stream.start
	}
	isReader := planned.Result != nil && planned.Result.Implements(readerType)
	return func(c *Context) error {
		result, err := c.call(planned, ready)
		if err == nil && planned.Result == boolType {
			c.passed, result = result.Bool(), reflect.Value{}
		}
		switch {
		case err != nil:
			closeResult(result)
			return err
		case len(filters) > 0 && !c.passed:
			return c.respondFiltered(result, filters)
		case !result.IsValid():
			return nil
		case isReader && isNil(result.Interface()):
			return nil // no bytes, rather than JSON's null
		}
		return c.respond(result.Interface())
	}
}

// call keeps Shutdown from stopping the services that the function is given.
func (c *Context) call(planned *plan, ready func(*Context) error) (reflect.Value, error) {
	servers := c.program.engine.servers
	servers.Enter()
	defer servers.Leave()
	return planned.Call(c, ready)
}
