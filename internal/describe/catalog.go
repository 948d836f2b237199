// Package describe shows a compiled engine to people and to tools: the catalog behind OpenAPI, and
// what the console prints. It builds no service, and runs none of the user's code.
package describe

import (
	"cmp"
	"net/http"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/catalog"
	"github.com/flight/flight/internal/compile"
	"github.com/flight/flight/internal/declare"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/exchange"
	"github.com/flight/flight/internal/expand"
)

// Catalog describes an engine's routes by their types.
func Catalog(compiled *compile.Result, name, version string) *catalog.Catalog {
	described := &catalog.Catalog{Name: name, Version: version, Base: compiled.Program.Links.Base, Mistakes: compiled.Mistakes}
	described.Provides = func(t reflect.Type) bool {
		_, ok := compiled.Program.Services.Lookup(t)
		return ok
	}
	for _, route := range compiled.Routes {
		if set := route.Declared.Effective(); !route.Declared.IsMount() && route.Endpoint.Route.Rule == nil && set.Hidden == nil {
			described.Routes = append(described.Routes, catalogRoute(compiled, route, declare.ValueOf(set.Security)))
		}
	}
	return described
}

// Check runs the checks that other packages have added. A mistake that names no line gets that of its check.
func Check(describe func() *catalog.Catalog, checks []*declare.Given[func(*catalog.Catalog) error]) error {
	var errs []error
	for _, check := range checks {
		for _, err := range diag.Split(check.Value(describe())) {
			if diag.SourceOf(err) == (diag.Source{}) {
				err = diag.At(check.Source, "", err)
			}
			errs = append(errs, err)
		}
	}
	return diag.Join(errs...)
}

func catalogRoute(compiled *compile.Result, route *compile.Route, security []string) catalog.Route {
	declared, handler, info := route.Declared, route.Handler, route.Endpoint.Route.Info
	described := catalog.Route{
		Pattern: declared.Parsed, Name: cmp.Or(info.Alias, info.Action), Tag: tagOf(declared), Summary: declared.Summary, Source: declared.Source,
		ParamTypes: handler.ParamTypes, Inputs: slices.Concat(compiled.Shared.Inputs, route.Needs.Inputs),
		Services: reached(compiled.Program.Services, slices.Concat(compiled.Shared.Services, route.Needs.Services)),
		Result:   handler.Result, Row: exchange.RowType(handler.Result), IsEvents: handler.HasEvents, MayPass: handler.MayPass,
		Status: cmp.Or(declared.Status, http.StatusOK), Errors: declared.Errors, Security: security, HasOwnErrors: route.Endpoint.OnError != nil,
	}
	switch {
	case route.Redirect != nil:
		described.Status = route.Redirect.Status
	case declared.Stream != nil && declared.Stream.Status != 0:
		described.Status = declared.Stream.Status
	}
	if handler.MayPass || len(route.Filters) > 0 { // what is sent is not known by its type
		described.Result, described.Row = nil, nil
	}
	return described
}

func tagOf(route *expand.Route) string {
	switch {
	case route.Resource != nil:
		return route.Resource.Collection()
	case route.Action != nil:
		return path.Dir(route.Action.Name)
	}
	return strings.TrimSuffix(route.Group.Namespace(), "/")
}

// reached gives the types of some services, and of all that they need.
func reached(all *container.Container, services []*container.Service) (types []reflect.Type) {
	var visit func(*container.Service)
	visit = func(service *container.Service) {
		if slices.Contains(types, service.Type()) {
			return
		}
		types = append(types, service.Type())
		for _, t := range service.Needs() {
			if need, ok := all.Lookup(t); ok {
				visit(need)
			}
		}
	}
	for _, service := range services {
		visit(service)
	}
	return types
}
