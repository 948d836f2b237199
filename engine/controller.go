package engine

import (
	"maps"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/resource"
)

// Controller is a value whose declared actions are known by name. Its methods set options, and chain.
type Controller struct {
	router   *Router // holds its own middleware, inside the declaring group's
	name     string
	receiver *receiver
	methods  []string
}

// Controller names a value, a constructor or a reference from Of. With its Actions declared,
// "post/view", "post->View" and "post::View" are handlers, and "post/view" is a target for URLs.
// The group's middleware guards every route to it, wherever that is declared.
func (r *Router) Controller(name string, controller any) *Controller {
	ctl := &Controller{router: r.Group("", nil), name: name, receiver: &receiver{value: controller, source: diag.Caller()}}
	registry := &r.registration.engine.registry
	registry.controllers = append(registry.controllers, ctl)
	return ctl
}

// Actions declares the methods that routes may reach. No URL can choose any other.
func (ctl *Controller) Actions(methods ...string) *Controller {
	ctl.router.registration.change()
	ctl.methods = append(ctl.methods, methods...)
	return ctl
}

// Use adds middleware to every route to the controller.
func (ctl *Controller) Use(middleware ...any) *Controller {
	ctl.router.Use(middleware...)
	return ctl
}

// namedAction is one declared method of a controller.
type namedAction struct {
	controller *Controller
	method     string
	name       string // in full and dashed: "forum/post/show-all"
}

func (a *namedAction) handler() methodOf { return methodOf{a.controller.receiver, a.method} }

// dashedPath gives every spelling of a name one form: "Admin/Post->ShowAll" is "admin/post/show-all".
func dashedPath(name string) string {
	parts := strings.Split(strings.NewReplacer("->", "/", "::", "/").Replace(name), "/")
	for i, part := range parts {
		parts[i] = resource.Dashed(part)
	}
	return strings.Join(parts, "/")
}

// namespace gives the names of the modules around a router, as in "forum/admin/".
func (r *Router) namespace() (names string) {
	for ; r != nil; r = r.parent {
		if r.module != "" {
			names = r.module + "/" + names
		}
	}
	return names
}

func (c *compiler) adoptControllers() {
	c.actions = map[string]*namedAction{}
	known := map[string]*Controller{}
	for _, ctl := range c.engine.registry.controllers {
		name, source := dashedPath(ctl.router.namespace()+ctl.name), ctl.router.source
		subject := "controller " + name
		switch first := known[name]; {
		case slices.Contains(strings.Split(name, "/"), ""):
			c.report(source, "", diag.Errorf("%q is no name for a controller.", ctl.name).Fix(`Use a word, such as "post".`))
		case first != nil:
			c.report(source, subject, diag.Errorf("the name is already taken (%s).", first.router.source).Fix("Rename one, or put it into a module."))
		case len(ctl.methods) == 0:
			c.report(source, subject, diag.Errorf("it declares no actions.").Fix(`Add .Actions("Index", ...)`))
		case !c.report(source, subject, ctl.receiver.adopt(c.engine.services)):
			known[name] = ctl
			for _, method := range ctl.methods {
				c.addAction(&namedAction{ctl, method, name + "/" + resource.Dashed(method)})
			}
		}
	}
}

func (c *compiler) addAction(action *namedAction) {
	ctl := action.controller
	err := resource.CheckMethod(ctl.receiver.service.Type(), action.method)
	if !c.report(ctl.router.source, "controller "+ctl.name, err) && c.actions[action.name] == nil {
		c.actions[action.name], c.actionOrder = action, append(c.actionOrder, action)
	}
}

// checkActions finds what is wrong with an action on any path, also if no route leads to it yet.
func (c *compiler) checkActions() {
	for _, action := range c.actionOrder {
		if len(c.targets[action.name]) == 0 {
			_, err := c.anySite().planHandler(action.handler(), nil)
			c.report(action.controller.router.source, "action "+action.name, err)
		}
	}
}

// findAction looks in the router's module first, and then outwards. A leading slash starts outside
// all modules. A controller alone stands for its Index.
func (p *program) findAction(from *Router, name string) *namedAction {
	if rooted, ok := strings.CutPrefix(name, "/"); ok {
		from, name = nil, rooted
	}
	for {
		full := dashedPath(from.namespace() + name)
		for _, candidate := range []string{full, full + "/index"} {
			if action := p.actions[candidate]; action != nil {
				return action
			}
		}
		if from == nil {
			return nil
		}
		from = from.parent
	}
}

func (c *compiler) unknownAction(name string) error {
	return diag.Errorf("no controller declares the action %q.", name).
		Fix("%s", diag.Suggest(dashedPath(name), slices.Collect(maps.Keys(c.actions)), `Declare it: app.Controller("post", NewPosts).Actions("View")`))
}

// guardsFor gives the middleware around an action's controller that a route of another group would not have.
func (a *namedAction) guardsFor(from *Router) (extra settings) {
	shared := from.lineage()
	for _, router := range a.controller.router.lineage() {
		if !slices.Contains(shared, router) {
			extra = extra.inside(router.settings.guards())
		}
	}
	return extra
}

// connect gives a route whose handler is a name its action. It reports an unknown one.
func (c *compiler) connect(route *Route) (*Route, bool) {
	name, isName := route.handler.(string)
	if !isName {
		return route, true
	}
	action := c.findAction(route.router, name)
	if action == nil {
		return nil, !c.report(route.source, strings.TrimSpace(route.pattern), c.unknownAction(name))
	}
	return route.leadingTo(action), true
}

func (r *Route) leadingTo(action *namedAction) *Route {
	connected := *r
	connected.handler, connected.action = action.handler(), action
	connected.settings = action.guardsFor(r.router).inside(r.settings)
	return &connected
}
