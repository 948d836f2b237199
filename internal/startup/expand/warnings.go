package expand

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// restActions are the methods that a resource connects, each with the names that other frameworks give it.
var restActions = []struct {
	method string
	others []string
}{
	{"Index", []string{"List", "All", "GetAll", "FindAll"}},
	{"Create", nil},
	{"Store", []string{"Post", "Add", "Insert", "Save"}},
	{"Show", []string{"Get", "View", "Read", "Find", "Retrieve", "GetOne", "FindOne", "GetByID"}},
	{"Edit", nil},
	{"Update", []string{"Put", "Patch"}},
	{"Destroy", []string{"Delete", "Remove"}},
}

// doubtResource finds the methods and options that look as if they gave a route, and give none.
func (e *Expander) doubtResource(res *declare.Resource, routes []resource.Route) {
	options, t := res.Options, res.Controller.Service.Type()
	warn := func(err error) { e.report.Warn(res.Group.Source, subjectOf(res), err) }
	isConnected := func(method string) bool {
		return slices.ContainsFunc(routes, func(route resource.Route) bool { return route.Method == method }) || e.isRoutedApart(t, method)
	}
	for _, rest := range restActions {
		action := resource.Dashed(rest.method)
		isLeftOut := slices.Contains(options.Except, action) || options.Only != nil && !slices.Contains(options.Only, action)
		_, isRenamed := options.Methods[action]
		mapped := slices.IndexFunc(options.Extra, func(extra resource.Route) bool { return extra.Method == rest.method })
		switch {
		case mapped >= 0 && slices.Contains(options.Except, action):
			warn(diag.Errorf("Except(%q) also removes the mapped route %s.", action, options.Extra[mapped].Pattern).
				Fix("Instead, list the other actions in Only, which leaves mapped routes alone."))
		case isLeftOut && isRenamed:
			warn(diag.Errorf("Action(%q, ...) has no effect, since that action is left out.", action).Fix("Remove the call, or keep the action."))
		case !isLeftOut && !slices.ContainsFunc(routes, func(route resource.Route) bool { return route.Action == action }):
			warn(missedMethod(t, rest.method, rest.others, isConnected))
		}
	}
}

func missedMethod(t reflect.Type, wanted string, others []string, isConnected func(string) bool) error {
	action := resource.Dashed(wanted)
	if _, has := reflect.PointerTo(t).MethodByName(wanted); has {
		return diag.Errorf("%s gets no route: it has a pointer receiver.", wanted).Fix("Pass a *%s.", t)
	}
	for method := range t.Methods() {
		if name := method.Name; (slices.Contains(others, name) || diag.IsSlip(name, wanted)) && !isConnected(name) && !inject.IsPromoted(t, name) { // as from a repository
			return diag.Errorf("its method %s gets no route.", name).
				Fix("Name it %s, or add .Action(%q, %q). If it is to have none, add .Except(%[2]q).", wanted, action, name)
		}
	}
	return nil
}

// isRoutedApart reports whether a method is an action, or the handler of a route that is declared by itself.
func (e *Expander) isRoutedApart(t reflect.Type, method string) bool {
	name := inject.MethodName(t, method)
	return slices.ContainsFunc(e.Actions, func(a *Action) bool { return a.Handler.Name == method && a.Handler.Receiver.Service.Type() == t }) ||
		slices.ContainsFunc(e.registry.Entries, func(entry declare.Entry) bool { return entry.Route != nil && diag.Name(entry.Route.Handler) == name })
}
