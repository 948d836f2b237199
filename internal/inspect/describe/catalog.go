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
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/compile"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
)

// Catalog describes an engine's routes by their types.
func Catalog(compiled *compile.Result, name, version string) *catalog.Catalog {
	described := &catalog.Catalog{Name: name, Version: version, Base: compiled.Program.Links.Base, Mistakes: compiled.Mistakes}
	described.HasRule, described.StrictLevel = compiled.Program.Binder.HasRule, compiled.StrictLevel()
	described.Provides = func(t reflect.Type) bool {
		_, ok := compiled.Program.Services.Lookup(t)
		return ok
	}
	described.PathOf = func(pattern string) (string, bool) { return pathOf(compiled, pattern) }
	for _, route := range compiled.Routes {
		if set := route.Declared.Effective(); !route.Declared.IsMount() && route.Endpoint.Route.Rule == nil && set.Hidden == nil {
			described.Routes = append(described.Routes, catalogRoute(compiled, route, set))
		}
	}
	return described
}

func pathOf(compiled *compile.Result, pattern string) (string, bool) {
	for _, route := range compiled.Routes {
		info := route.Endpoint.Route.Info
		takesGet := len(info.Methods) == 0 || slices.Contains(info.Methods, http.MethodGet)
		if takesGet && strings.Trim(info.Pattern, "/") == strings.Trim(pattern, "/") {
			return info.Pattern + info.Suffix, true
		}
	}
	return "", false
}

// Check runs the checks that other packages have added. A finding that names no line gets that of its check.
func Check(describe func() *catalog.Catalog, checks []*declare.Given[catalog.Check]) (mistakes, warnings error) {
	for _, check := range checks {
		found, warned := check.Value(describe())
		mistakes, warnings = diag.Join(mistakes, placed(check.Source, found)), diag.Join(warnings, placed(check.Source, warned))
	}
	return mistakes, warnings
}

func placed(source diag.Source, findings error) error {
	errs := diag.Split(findings)
	for i, err := range errs {
		if diag.SourceOf(err) == (diag.Source{}) {
			errs[i] = diag.At(source, "", err)
		}
	}
	return diag.Join(errs...)
}

func catalogRoute(compiled *compile.Result, route *compile.Route, set declare.Settings) catalog.Route {
	declared, handler, info := route.Declared, route.Handler, route.Endpoint.Route.Info
	described := catalog.Route{
		Pattern: declared.Parsed, Source: declared.Source, Name: cmp.Or(declared.OperationID, info.Alias, info.Action), HasOwnID: declared.OperationID != "",
		Summary: declared.Summary, Description: declared.Description, Tags: set.Tags, IsDeprecated: set.Deprecated != nil,
		ParamTypes: handler.ParamTypes, Inputs: slices.Concat(compiled.Shared.Inputs, route.Needs.Inputs), Consumes: declared.Consumes,
		Services: reached(compiled.Program.Services, slices.Concat(compiled.Shared.Services, route.Needs.Services)),
		Result:   handler.Result, Row: exchange.RowType(handler.Result), IsEvents: handler.HasEvents, MayPass: handler.MayPass, MayWrite: handler.MayWrite,
		Replies: set.Replies, SentAs: route.SentAs, Events: declared.Events, Errors: set.Errors, HasOwnErrors: route.Endpoint.OnError != nil,
		Security: declare.ValueOf(set.Security), Scopes: set.Scopes,
		TakesKey:  compiled.RecorderOf(route) != nil,
		IsGuarded: route.Endpoint.IsGuarded, IsPublic: info.Public, RefusesUnknown: route.Endpoint.RefusesUnknown,
	}
	if tag := tagOf(declared); len(set.Tags) == 0 && tag != "" {
		described.Tags = []string{tag}
	}
	if handler.MayPass || len(route.Filters) > 0 { // The result's type does not say what is sent.
		described.Result, described.Row, described.MayWrite = nil, nil, route.Redirect == nil && (handler.MayWrite || len(route.Filters) > 0)
	}
	described.Status, described.HasLoader = statusOf(route), hasLoader(compiled.Program.Services, described)
	return described
}

// hasLoader reports whether a route reaches a constructor whose input has a field from the path.
func hasLoader(all *container.Container, route catalog.Route) bool {
	readsPath := func(t reflect.Type) bool {
		return slices.ContainsFunc(route.Inputs, func(plan *bind.Plan) bool {
			return plan.Takes(bind.Path) && (t == plan.Type() || t == reflect.PointerTo(plan.Type()))
		})
	}
	return slices.ContainsFunc(route.Services, func(t reflect.Type) bool {
		service, ok := all.Lookup(t)
		return ok && slices.ContainsFunc(service.Needs(), readsPath)
	})
}

// statusOf returns the status of success. A handler that writes its own response gets no 200 if it declares another success.
func statusOf(route *compile.Route) int {
	declared := route.Declared
	isSuccess := func(reply catalog.Reply) bool {
		return reply.Status < http.StatusBadRequest && reply.Status != http.StatusNotModified
	}
	switch {
	case route.Redirect != nil:
		return route.Redirect.Status
	case declared.Stream != nil && declared.Stream.Status != 0:
		return declared.Stream.Status
	case declared.Status == 0 && route.Handler.Result == nil && route.Handler.MayWrite && slices.ContainsFunc(declared.Settings.Replies, isSuccess):
		return 0
	}
	return cmp.Or(declared.Status, http.StatusOK)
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

// reached returns the types of some services, and of all that they need.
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
