// Package resource decides which routes a controller gets: the REST actions, and how names
// are spelt in URLs. It registers nothing itself.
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
	// Methods returns an action another method than the one of its own name.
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

// Routes lists the routes of a controller's type in the order in which they must be declared.
// With an error, it still gives those that are sound.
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

// candidate is required if the options name it; otherwise a controller may lack it.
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

// CheckMethod reports a method that a controller's type lacks, with the likely fix.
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

// pointerAdvice asks for a pointer only if that has the method which the controller lacks.
func pointerAdvice(controller reflect.Type, method, otherwise string) string {
	if _, ok := reflect.PointerTo(controller).MethodByName(method); ok {
		return "Its methods have pointer receivers: pass a *" + controller.String() + "."
	}
	return otherwise
}
