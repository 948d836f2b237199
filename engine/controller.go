package engine

import "github.com/flight/flight/internal/startup/declare"

// Controller is a value whose declared actions can be referred to by name. Its methods set options, and can
// be chained.
type Controller struct {
	router   *Router
	declared *declare.Controller
}

// Controller names a controller, which is a value, a constructor or a reference from Of, as for
// [Router.Resource]. The middleware of its group runs on every route to its actions, wherever that route is
// declared.
//
// # Names
//
// Once [Controller.Actions] has declared them, actions can be named as handlers and as the targets of
// links:
//   - "post/show-all" is the method ShowAll of the controller "post". It may also be written
//     "post->ShowAll" or "Post::showAll".
//   - "post" is its Index.
//   - "forum/post/view" is an action in the module "forum". Inside that module, "post/view" is enough.
//   - "/post/view" is an action outside all modules.
//
// An unknown handler name, an action without its method and a repeated controller name are start-up errors.
//
// # Conventions
//
// A handler name that holds @controller or @action expands into one route for each declared action that
// fits:
//
//	app.Get("/@controller/@id:[0-9]+", "@controller/view") // /post/7
//	app.Get(`/@controller\s`, "@controller/index")         // /posts
//	app.Route("/blog/@action/*", "post/@action")           // /blog/view/7
//
// An action fits if its name matches the constraints, and it takes either the path's other parameters or
// none. Expansions that an earlier route hides are dropped, and a convention that fits no action is a
// start-up error. A controller that is declared in a group is reached by @controller only from that group
// or groups inside it, in the same module.
//
// A convention leaves out an action whose explicit route has middleware, a host or a scheme that the
// convention lacks. If the explicit routes accept only some HTTP methods, a convention that names none
// accepts only those.
//
// An action has one form in a path: show-all, or show_all with [Router.Underscored]. /post/showAll gets
// 404.
//
// # Passed arguments
//
// The segments that a wildcard matches fill the action's arguments in order, except for those of the form
// name:value; see [Context.NamedArgs]. Further segments are ignored. A missing argument is zero, or nil for
// a pointer. On a route that names its action explicitly, a single argument gets the whole wildcard, as for
// any handler.
func (r *Router) Controller(name string, controller any) *Controller {
	inner := r.Group("", nil)
	declared := &declare.Controller{Group: inner.group, Name: name, Receiver: r.registration.receivers(controller)[0]}
	r.registration.registry().Controllers = append(r.registration.registry().Controllers, declared)
	return &Controller{inner, declared}
}

// Actions declares the methods that routes may reach. No URL can choose any other.
func (ctl *Controller) Actions(methods ...string) *Controller {
	ctl.router.registration.change()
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

// Fallbacks connects /@controller to each controller's Index, and /@controller/@action/* to each declared
// action. Declare it after the group's other routes. It returns the group that holds these routes.
//
// An action without an explicit route then accepts every HTTP method, so declare a Post route for one that
// changes data.
func (r *Router) Fallbacks() *Router {
	inner := r.Group("", nil)
	inner.Route("/@controller", "@controller/index").route.IsFallback = true
	inner.Route("/@controller/@action/*", "@controller/@action").route.IsFallback = true
	return inner
}
