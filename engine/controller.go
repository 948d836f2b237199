package engine

import "github.com/flight/flight/internal/startup/declare"

// Controller is a value whose declared actions are known by name. Its methods set options, and chain.
type Controller struct {
	router   *Router
	declared *declare.Controller
}

// Controller names a value, a constructor or a reference from Of. With its Actions declared,
// "post/view", "post->View" and "post::View" are handlers, and "post/view" is a target for URLs.
// The group's middleware guards every route to it, wherever that is declared.
func (r *Router) Controller(name string, controller any) *Controller {
	inner := r.Group("", nil)
	declared := &declare.Controller{Group: inner.group, Name: name, Receiver: r.open.receivers(controller)[0]}
	r.open.registry().Controllers = append(r.open.registry().Controllers, declared)
	return &Controller{inner, declared}
}

// Actions declares the methods that routes may reach. No URL can choose any other.
func (ctl *Controller) Actions(methods ...string) *Controller {
	ctl.router.open.change()
	ctl.declared.Methods = append(ctl.declared.Methods, methods...)
	return ctl
}

// Use adds middleware to every route to the controller.
func (ctl *Controller) Use(middleware ...any) *Controller {
	ctl.router.Use(middleware...)
	return ctl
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

// Fallbacks connects /@controller to each controller's Index, and /@controller/@action/* to each
// declared action. Declare it after the group's other routes. It returns the group that holds them.
func (r *Router) Fallbacks() *Router {
	inner := r.Group("", nil)
	inner.Route("/@controller", "@controller/index").route.IsFallback = true
	inner.Route("/@controller/@action/*", "@controller/@action").route.IsFallback = true
	return inner
}
