package expand

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// Action is one declared method of a controller.
type Action struct {
	Controller *declare.Controller
	Handler    declare.Method
	Name       string // the full, dashed name: "forum/post/show-all"
}

// adoptControllers adds each valid controller to the container, and lists its actions.
func (e *Expander) adoptControllers() {
	known := map[string]*declare.Controller{}
	for _, ctl := range e.registry.Controllers {
		name, source := links.ActionName(ctl.Group.Namespace()+ctl.Name), ctl.Group.Source
		subject := "controller " + name
		switch first := known[name]; {
		case slices.Contains(strings.Split(name, "/"), ""):
			e.report.Add(source, "", diag.Errorf("%q is no name for a controller.", ctl.Name).Fix(`Use a word, such as "post".`))
		case first != nil:
			e.report.Add(source, subject, diag.Errorf("the name is already taken (%s).", first.Group.Source).Fix("Rename one, or put it into a module."))
		case len(ctl.Methods) == 0:
			e.report.Add(source, subject, diag.Errorf("it declares no actions.").Fix(`Add .Actions("Index", ...)`))
		case !e.report.Add(source, subject, ctl.Receiver.Adopt(e.services)):
			known[name] = ctl
			for _, method := range ctl.Methods {
				e.addAction(&Action{ctl, declare.Method{Receiver: ctl.Receiver, Name: method}, name + "/" + resource.Dashed(method)})
			}
		}
	}
}

func (e *Expander) addAction(action *Action) {
	ctl := action.Controller
	err := resource.CheckMethod(ctl.Receiver.Service.Type(), action.Handler.Name)
	if e.report.Add(ctl.Group.Source, "controller "+ctl.Name, err) {
		return
	}
	if e.actions[action.Name] == nil {
		e.actions[action.Name] = action
		e.Actions = append(e.Actions, action)
	}
}

// actionLike matches a name such as "post/view". Someone who passes that as a handler has more likely forgotten
// to declare the controller than meant the text as a response.
var actionLike = regexp.MustCompile(`^/?[\w-]+(/[\w-]+)+$`)

// FindAction returns the action that a name refers to in a group, which may be nil. It looks in the group's
// module first, and then in the enclosing ones.
func (e *Expander) FindAction(from *declare.Group, name string) (*Action, error) {
	if action := e.lookUp(from, name); action != nil {
		return action, nil
	}
	if len(e.registry.Controllers) == 0 && !actionLike.MatchString(name) {
		return nil, diag.Errorf("the text %q is no handler.", name).Fix("Give a function that returns it: func() string { return %q }", name)
	}
	return nil, diag.Errorf("no controller declares the action %q.", name).
		Fix("%s", diag.Suggest(links.ActionName(name), slices.Collect(maps.Keys(e.actions)), `Declare it: app.Controller("post", NewPosts).Actions("View")`))
}

func (e *Expander) lookUp(from *declare.Group, name string) *Action {
	return e.actions[links.FindAction(e.actions, ScopeOf(from).Namespaces, name)]
}

// ScopeOf returns the scope in which aliases and actions are looked up from a group.
func ScopeOf(group *declare.Group) (scope links.Scope) {
	for ; group != nil; group = group.Parent {
		if group.AliasPrefix != "" {
			scope.AliasPrefixes = append(scope.AliasPrefixes, group.Qualify(""))
		}
		if group.Module != "" {
			scope.Namespaces = append(scope.Namespaces, group.Namespace())
		}
	}
	return scope
}

// Scope returns the scope in which the route's handler looks up link targets. If the handler is an action, other
// actions are looked up from its controller, wherever the route is declared.
func (r *Route) Scope() links.Scope {
	scope := ScopeOf(r.Group)
	if r.Action != nil {
		scope.Namespaces, scope.Controller = ScopeOf(r.Action.Controller.Group).Namespaces, path.Dir(r.Action.Name)
	}
	return scope
}

// GuardsFor returns the guards of the action's controller that a route declared in the group from does not
// inherit anyway. They come from the groups that enclose the controller but not that group.
func (a *Action) GuardsFor(from *declare.Group) (extra declare.Settings) {
	shared := from.Lineage()
	for _, group := range a.Controller.Group.Lineage() {
		if !slices.Contains(shared, group) {
			extra = extra.Inside(group.Settings.Guards())
		}
	}
	extra.Public = nil // Public on the controller's group must not make another group's route public.
	return extra
}

// resolveAction returns the route with a handler that is a name replaced by that action. It returns any other
// route, and a convention, unchanged. If there is no such action, it reports that and returns nil.
func (e *Expander) resolveAction(route *Route) *Route {
	name, isName := route.Handler.(string)
	if !isName || route.isConvention() {
		return route
	}
	action, err := e.FindAction(route.Group, name)
	if e.report.Add(route.Source, strings.TrimSpace(route.Pattern), err) {
		return nil
	}
	return route.leadingTo(action)
}

// leadingTo returns a copy of the route that has the action as its handler, and the action's guards.
func (r *Route) leadingTo(action *Action) *Route {
	connected := *r
	connected.Handler, connected.Action = action.Handler, action
	connected.Settings = action.GuardsFor(r.Group).Inside(r.Settings)
	return &connected
}
