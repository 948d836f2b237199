package expand

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

// restActions are the methods that a resource routes, each with the names that other frameworks use for it.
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

// warnOfResource warns of methods and options that look as if they produced a route, but do not.
func (e *Expander) warnOfResource(res *declare.Resource, routes []resource.Route) {
	options, t := res.Options, res.Controller.Service.Type()
	warn := func(err error) { e.report.Warn(res.Group.Source, subjectOf(res), err) }
	hasRoute := func(method string) bool {
		return slices.ContainsFunc(routes, func(route resource.Route) bool { return route.Method == method }) || e.isRoutedElsewhere(t, method)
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
			warn(unroutedMethodWarning(t, rest.method, rest.others, hasRoute))
		}
	}
}

// unroutedMethodWarning returns a warning if t has a method that was probably meant as the REST method wanted:
// one with a pointer receiver, a typo, or one of the other names.
func unroutedMethodWarning(t reflect.Type, wanted string, others []string, hasRoute func(string) bool) error {
	action := resource.Dashed(wanted)
	if _, has := reflect.PointerTo(t).MethodByName(wanted); has {
		return diag.Errorf("%s gets no route: it has a pointer receiver.", wanted).Fix("Pass a *%s.", t)
	}
	for method := range t.Methods() {
		name := method.Name
		isSimilar := slices.Contains(others, name) || diag.IsTypo(name, wanted)
		// A promoted method, such as Get of an embedded repository, was not written as a handler.
		if isSimilar && !hasRoute(name) && !inject.IsPromoted(t, name) {
			return diag.Errorf("its method %s gets no route.", name).
				Fix("Name it %s, or add .Action(%q, %q). If it is to have none, add .Except(%[2]q).", wanted, action, name)
		}
	}
	return nil
}

// isRoutedElsewhere reports whether a method is a controller's action, or the handler of a route outside the
// resource.
func (e *Expander) isRoutedElsewhere(t reflect.Type, method string) bool {
	name := inject.MethodName(t, method)
	isAction := func(a *Action) bool { return a.Handler.Name == method && a.Handler.Receiver.Service.Type() == t }
	isHandler := func(entry declare.Entry) bool { return entry.Route != nil && diag.Name(entry.Route.Handler) == name }
	return slices.ContainsFunc(e.Actions, isAction) || slices.ContainsFunc(e.registry.Entries, isHandler)
}
