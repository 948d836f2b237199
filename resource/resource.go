// Package resource decides which REST routes a controller gets, and converts Go names to their form in
// URLs. It registers nothing itself: [Routes] compares a controller's methods with the seven REST actions,
// and returns the routes for the engine to declare.
package resource

import (
	"cmp"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Route connects one method of a controller.
type Route struct {
	// Action names the route within its resource: "index", "show".
	Action string
	// Pattern is relative to the resource's path: "GET /@id".
	Pattern string
	// Method is the name of the controller's method: "Show".
	Method string
}

// Options change the routes of a resource.
type Options struct {
	// Only and Except pick among the REST actions. A nil Only takes all that the controller has.
	Only, Except []string
	// Param names the parameter that identifies a member. The default is "id".
	Param string
	// Methods maps an action to the method that handles it, in place of the usual one.
	Methods map[string]string
	// Extra routes come first, whatever Only says. An empty Action is derived from the Method.
	Extra []Route
}

// restRoutes puts /create ahead of /@id, which would otherwise take it.
var restRoutes = []Route{
	{"index", "GET /", "Index"},
	{"create", "GET /create", "Create"},
	{"store", "POST /", "Store"},
	{"show", "GET /@id", "Show"},
	{"edit", "GET /@id/edit", "Edit"},
	{"update", "PUT|PATCH /@id", "Update"},
	{"destroy", "DELETE /@id", "Destroy"},
}

// Routes returns the routes of a controller's type, in the order in which they must be declared. Along with
// an error, it still returns the valid routes.
func Routes(controller reflect.Type, options Options) ([]Route, error) {
	var routes []Route
	errs := options.checkNames()
	for _, route := range options.wanted() {
		if err := CheckMethod(controller, route.Method); err == nil {
			routes = append(routes, route.Route)
		} else if route.required {
			errs = append(errs, err)
		}
	}
	if len(routes) == 0 && len(errs) == 0 {
		advice := "Give it one of Index, Create, Store, Show, Edit, Update and Destroy."
		for _, route := range options.wanted() {
			advice = pointerAdvice(controller, route.Method, advice)
		}
		errs = append(errs, diag.Errorf("%s has no method to connect.", controller).Fix("%s", advice))
	}
	return routes, errors.Join(errs...)
}

// candidate is a route that a controller gets if it has the method. If the options name the route, it is
// required, and a missing method is an error.
type candidate struct {
	Route
	required bool
}

func (o Options) wanted() []candidate {
	var wanted []candidate
	for _, route := range o.Extra {
		route.Action = cmp.Or(route.Action, Dashed(route.Method))
		wanted = append(wanted, candidate{route, true})
	}
	for _, route := range restRoutes {
		if o.Only != nil && !slices.Contains(o.Only, route.Action) {
			continue
		}
		method, renamed := o.Methods[route.Action]
		route.Method = cmp.Or(method, route.Method)
		route.Pattern = strings.Replace(route.Pattern, "@id", "@"+cmp.Or(o.Param, "id"), 1)
		wanted = append(wanted, candidate{route, renamed || o.Only != nil})
	}
	return slices.DeleteFunc(wanted, func(c candidate) bool { return slices.Contains(o.Except, c.Action) })
}

// checkNames returns an error for each unknown action in the options.
func (o Options) checkNames() (errs []error) {
	var known []string
	for _, route := range slices.Concat(restRoutes, o.Extra) {
		known = append(known, cmp.Or(route.Action, Dashed(route.Method)))
	}
	for _, action := range slices.Concat(o.Only, o.Except, slices.Sorted(maps.Keys(o.Methods))) {
		if !slices.Contains(known, action) {
			errs = append(errs, diag.Errorf("there is no action %q.", action).
				Fix("%s", diag.Suggest(action, known, "The actions are "+strings.Join(known, ", ")+".")))
		}
	}
	return errs
}

// CheckMethod returns an error, with the likely fix, if a controller's type lacks the named method.
func CheckMethod(controller reflect.Type, name string) error {
	if _, ok := controller.MethodByName(name); ok {
		return nil
	}
	var methods []string
	for _, t := range []reflect.Type{controller, reflect.PointerTo(controller)} {
		for method := range t.Methods() {
			methods = append(methods, method.Name)
		}
	}
	advice := diag.Suggest(name, methods, "Add it, with an upper-case first letter.")
	return diag.Errorf("%s has no method %s.", controller, name).Fix("%s", pointerAdvice(controller, name, advice))
}

// pointerAdvice returns the advice to pass a pointer if the pointer type has the method, and otherwise its
// last argument.
func pointerAdvice(controller reflect.Type, method, otherwise string) string {
	if _, ok := reflect.PointerTo(controller).MethodByName(method); ok {
		return "Its methods have pointer receivers: pass a *" + controller.String() + "."
	}
	return otherwise
}
