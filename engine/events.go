package engine

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/diag"
)

// BeforeRequest adds a function with injected arguments that runs before matching, and so may
// rewrite the request's URL. It stops the request as middleware does.
func (e *Engine) BeforeRequest(fn any) {
	e.registry.beforeRequest = append(e.registry.beforeRequest, newMiddleware(e.registration.change(), []any{fn})...)
}

// AfterRequest adds a function with injected arguments that runs for every request when its
// response, or its error's, is written but still held. Finish functions run after it.
func (e *Engine) AfterRequest(fn any) {
	e.registry.afterRequest = append(e.registry.afterRequest, newMiddleware(e.registration.change(), []any{fn})...)
}

// BeforeAction adds a function with injected arguments that runs after all middleware, just before
// the handlers of the group's routes, outer groups' first. It cancels the action as middleware does.
func (r *Router) BeforeAction(fn any) *Router {
	r.settings.beforeAction = append(r.settings.beforeAction, newMiddleware(r.registration.change(), []any{fn})...)
	return r
}

// AfterAction adds a function that gets the result of each handler that has succeeded, inner groups'
// first, and returns it or another. For a handler that writes by itself the result is nil, and
// any other replaces what it wrote, unless that is a redirect or a 304. It does not run for
// static files, mounted handlers and redirect routes.
func (r *Router) AfterAction(fn func(c *Context, result any) (any, error)) *Router {
	if source := r.registration.change(); fn == nil {
		r.registration.mistake(nilFunction("AfterAction").At(source))
		return r
	}
	r.settings.afterAction = append(r.settings.afterAction, fn)
	return r
}

// BeforeAction is [Router.BeforeAction] for every route to the controller. It runs last.
func (ctl *Controller) BeforeAction(fn any) *Controller {
	ctl.router.BeforeAction(fn)
	return ctl
}

// AfterAction is [Router.AfterAction] for every route to the controller. It runs first.
func (ctl *Controller) AfterAction(fn func(c *Context, result any) (any, error)) *Controller {
	ctl.router.AfterAction(fn)
	return ctl
}

type resultFilter = func(c *Context, result any) (any, error)

// planEvents plans the functions of one event. Mistakes are reported where each was given.
func (s site) planEvents(event string, listeners []*middleware) (steps []Handler) {
	for _, listener := range listeners {
		s.planned[listener] = true
		fn, ok := call.Function[*Context](listener.value)
		if !ok {
			s.report(listener.source, "", diag.Errorf("%s was given a %T.", event, listener.value).Fix("Give it a function."))
			continue
		}
		if step, err := s.planStep(fn); !s.report(listener.source, event, err) {
			steps = append(steps, step)
		}
	}
	return steps
}

// admitAll runs steps until one stops the request.
func (c *Context) admitAll(steps []Handler) (bool, error) {
	for _, step := range steps {
		if admitted, err := c.admit(step); !admitted {
			return false, err
		}
	}
	return true, nil
}

func withBeforeAction(steps []Handler, run Handler) Handler {
	return func(c *Context) error {
		if admitted, err := c.admitAll(steps); !admitted {
			return err
		}
		return run(c)
	}
}

// respondFiltered sends what the AfterAction functions make of a result, which is the zero Value if there is none.
func (c *Context) respondFiltered(result reflect.Value, filters []resultFilter) (err error) {
	var value any
	if result.IsValid() {
		value = result.Interface()
	}
	for _, filter := range slices.Backward(filters) {
		if value, err = filter(c, value); err != nil {
			closeResult(result)
			return err
		}
	}
	switch {
	case result.IsValid():
	case value == nil || c.response.Released() || c.response.Status()/100 == 3:
		return nil
	default:
		status := c.response.Status()
		c.response.Reset()
		c.Status(status)
	}
	return c.respond(value)
}

func runAfterRequest(c *Context) error {
	for _, step := range c.program.afterRequest {
		if _, err := c.admit(step); err != nil {
			return err
		}
	}
	return nil
}
