package engine

import (
	"errors"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/diag"
)

type (
	argumentSource = call.Source[*Context]
	function       = call.Func[*Context]
	plan           = call.Plan[*Context]
)

// site is a place at which functions with injected arguments run: a route, or none in particular.
type site struct {
	*compiler
	end     *endpoint // nil where there is no route
	anyPath bool      // only what would be wrong on every route is a mistake
}

func (c *compiler) site(end *endpoint) site { return site{compiler: c, end: end} }
func (c *compiler) anySite() site           { return site{compiler: c, anyPath: true} }

// receiver is a controller or a middleware value: given as it is, by a constructor, or by reference.
type receiver struct {
	value   any
	source  diag.Source
	service *container.Service
}

// adopt keeps what it has found, so that checking twice makes no second service. A reference is looked up each time.
func (r *receiver) adopt(services *container.Container) (err error) {
	if _, isReference := r.value.(container.Ref); isReference || r.service == nil {
		r.service, err = services.Adopt(diag.Placed{Value: r.value, Source: r.source})
	}
	return err
}

// methodOf is a handler that is a method of a receiver.
type methodOf struct {
	receiver *receiver
	name     string
}

// method describes a receiver's method. The error says what the receiver needs and cannot get.
func (s site) method(of methodOf) (fn function, exists bool, err error) {
	service := of.receiver.service
	if fn, exists = call.Method(service.Type(), of.name, serviceSource(service)); !exists {
		return fn, false, nil
	}
	var errs []error
	for _, missing := range diag.Split(s.need(service)) {
		errs = append(errs, diag.Errorf("%s %w", fn.Name, missing))
	}
	return fn, true, errors.Join(errs...)
}

// planFor plans a handler, which takes all of the path's parameters or none.
func (s site) planFor(fn function) (*plan, error) {
	at := call.Site[*Context]{Supply: s.supply, Bind: s.bind, Last: openEvents, Path: s.path()}
	if s.spreadsWildcard(at, fn) {
		at.Path.Optional, at.Path.Value = argNames, paramOrArg
	}
	return call.New(fn, at)
}

// spreadsWildcard reports whether an action gets the wildcard segment by segment: under a
// convention, and wherever it has more arguments than the path has values.
func (s site) spreadsWildcard(at call.Site[*Context], fn function) bool {
	if s.end == nil || s.end.route == nil || s.end.route.action == nil || s.end.route.rule != nil || !s.end.pattern.Has(splat) {
		return false
	}
	return s.end.route.fixed != nil || at.Scalars(fn) > len(at.Path.Required)+len(at.Path.Optional)
}

// planLeading plans middleware, which serves routes of many lengths and so may take just the first parameters.
func (s site) planLeading(fn function) (*plan, error) {
	path := s.path()
	path.Required, path.Optional = nil, slices.Concat(path.Required, path.Optional)
	return call.New(fn, call.Site[*Context]{Supply: s.supply, Bind: s.bind, Path: path})
}

func (s site) path() call.Path[*Context] {
	path := call.Path[*Context]{Value: (*Context).Param, Invalid: invalidParam, Zone: s.config.TimeZone}
	if s.anyPath {
		path.Optional = argNames
	}
	if s.end == nil {
		return path
	}
	path.Required = s.end.pattern.Params()
	if s.end.route == nil || s.end.route.rule == nil { // a rule's values have no order
		path.Optional = s.end.pattern.Extras()
	}
	return path
}

func (s site) supply(t reflect.Type) (argumentSource, error) {
	if part := requestPart(t); part != nil {
		return part, nil
	}
	service, ok := s.engine.services.Lookup(t)
	if !ok {
		return nil, nil
	}
	return serviceSource(service), s.need(service)
}

// need notes that Build must prepare a service, and reports what it lacks.
func (s site) need(service *container.Service) error {
	if s.end != nil {
		s.end.services = append(s.end.services, service)
	}
	if !s.needed[service] {
		s.needed[service], s.services = true, append(s.services, service)
	}
	return service.Missing()
}

func serviceSource(service *container.Service) argumentSource {
	if service.Lifetime() == container.Singleton {
		return func(*Context) (reflect.Value, error) { return service.Get(nil, nil) }
	}
	return func(c *Context) (reflect.Value, error) { return c.service(service) }
}
