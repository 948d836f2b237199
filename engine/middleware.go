package engine

import (
	"errors"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/diag"
)

// middleware is one value given to Use. What is made of it is kept here, and shared by all its routes.
type middleware struct {
	receiver
	bridge *bridge
}

type namedMiddleware struct {
	name    string
	source  diag.Source
	members []*middleware
}

// layer is middleware in the one form that the engine runs.
type layer struct {
	wrap   func(next Handler) Handler
	source diag.Source
}

func newMiddleware(source diag.Source, values []any) []*middleware {
	var list []*middleware
	for _, value := range values {
		list = append(list, &middleware{receiver: receiver{value: value, source: source}})
	}
	return list
}

// Middleware gives a name to one or more middleware, which may be other names. Use then takes the name.
func (e *Engine) Middleware(name string, middleware ...any) {
	source := e.registration.change()
	if first := e.findNamed(name); first != nil {
		e.registration.mistake(diag.Errorf("the middleware name %q is already taken (%s).", name, first.source).
			Fix("Give one of them another name.").At(source))
		return
	}
	e.registry.named = append(e.registry.named, &namedMiddleware{name, source, newMiddleware(source, middleware)})
}

func (e *Engine) findNamed(name string) *namedMiddleware {
	if i := slices.IndexFunc(e.registry.named, func(n *namedMiddleware) bool { return n.name == name }); i >= 0 {
		return e.registry.named[i]
	}
	return nil
}

// planMiddleware reports mistakes at the call of Use, so that one is not repeated for every route.
func (c *compiler) planMiddleware(list []*middleware, at site) (layers []layer, names []string) {
	for _, m := range c.resolveNames(list, nil) {
		c.planned[m] = true
		wrap, err := at.planLayer(m)
		if !c.report(m.source, "", err) {
			layers, names = append(layers, layer{wrap, m.source}), append(names, m.name())
		}
	}
	return layers, names
}

// checkUnplanned checks middleware that no route uses, as far as that can be done without a route.
func (c *compiler) checkUnplanned(list []*middleware) {
	for _, m := range c.resolveNames(list, nil) {
		if !c.planned[m] {
			_, err := c.anySite().planLayer(m)
			c.report(m.source, "", err)
		}
	}
}

// resolveNames replaces names by what they stand for. Within lists the names that led here.
func (c *compiler) resolveNames(list []*middleware, within []string) []*middleware {
	var resolved []*middleware
	for _, m := range list {
		name, isName := m.value.(string)
		switch named := c.engine.findNamed(name); {
		case !isName:
			resolved = append(resolved, m)
		case named == nil:
			c.report(m.source, "", c.unknownMiddleware(name))
		case slices.Contains(within, name):
			c.report(named.source, "", diag.Errorf("the middleware %q holds itself.", name).Fix("Remove it from its own list."))
		default:
			resolved = append(resolved, c.resolveNames(named.members, append(within, name))...)
		}
	}
	return resolved
}

func (c *compiler) unknownMiddleware(name string) error {
	var known []string
	for _, named := range c.engine.registry.named {
		known = append(known, named.name)
	}
	return diag.Errorf("no middleware is named %q.", name).Fix("%s", diag.Suggest(name, known, `Name it with app.Middleware("`+name+`", ...).`))
}

// isSameAs is false when in doubt: two closures of one function may guard differently.
func (m *middleware) isSameAs(other *middleware) bool {
	a, b := reflect.ValueOf(m.value), reflect.ValueOf(other.value)
	if m == other || !a.IsValid() || !b.IsValid() || a.Type() != b.Type() {
		return m == other
	}
	if a.Kind() == reflect.Func {
		return a.Pointer() == b.Pointer() && diag.IsTopLevel(m.value)
	}
	return a.Comparable() && b.Comparable() && a.Equal(b)
}

func (m *middleware) name() string {
	if m.service != nil {
		return m.service.Type().String()
	}
	return diag.Name(m.value)
}

var wrapperType = reflect.TypeFor[func(Handler) Handler]()

func (s site) planLayer(m *middleware) (func(Handler) Handler, error) {
	fn, isFunction := call.Function[*Context](m.value)
	value := reflect.ValueOf(m.value)
	switch {
	case !isFunction:
		return s.planHooks(m)
	case value.CanConvert(wrapperType):
		return value.Convert(wrapperType).Interface().(func(Handler) Handler), nil
	case isPlainMiddleware(value.Type()):
		if m.bridge == nil {
			m.bridge = newBridge(value)
		}
		return m.bridge.wrap, nil
	}
	before, err := s.planStep(fn)
	return around(before, nil), err
}

// hookMethods finds which of Before and After a middleware value has.
func (c *compiler) hookMethods(m *middleware) (hasBefore, hasAfter bool, err error) {
	const fix = "Give a function, a name, or a value with a Before or an After method."
	if isNil(m.value) {
		return false, false, diag.Errorf("the middleware is nil.").Fix(fix)
	}
	if err := m.adopt(c.engine.services); err != nil {
		return false, false, err
	}
	_, hasBefore = m.service.Type().MethodByName("Before")
	_, hasAfter = m.service.Type().MethodByName("After")
	if !hasBefore && !hasAfter {
		err = diag.Errorf("a %s is no middleware.", m.service.Type()).Fix(fix)
	}
	return hasBefore, hasAfter, err
}

func (s site) planHooks(m *middleware) (func(Handler) Handler, error) {
	if _, _, err := s.hookMethods(m); err != nil {
		return nil, err
	}
	before, beforeErr := s.planHook(methodOf{&m.receiver, "Before"})
	after, afterErr := s.planHook(methodOf{&m.receiver, "After"})
	return around(before, after), errors.Join(beforeErr, afterErr)
}

func (s site) planHook(hook methodOf) (Handler, error) {
	fn, exists, err := s.method(hook)
	if !exists {
		return nil, nil
	}
	step, planErr := s.planStep(fn)
	return step, errors.Join(err, planErr)
}

// wrap puts layers around a handler, the first outermost.
func wrap(handler Handler, layers []layer) (Handler, error) {
	for _, l := range slices.Backward(layers) {
		err := diag.Catch(func() error {
			if handler = l.wrap(handler); handler == nil {
				return diag.Errorf("it gave a nil handler.").Fix("Return a handler that calls next.")
			}
			return nil
		})
		if err != nil {
			return nil, diag.At(l.source, "middleware", err)
		}
	}
	return handler, nil
}
