package openapi

import (
	"net/http"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/inspect/catalog"
)

// problem is the default error body, without what only Debug adds.
type problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int32  `json:"status"`
	Detail string `json:"detail,omitempty"`
	Errors []struct {
		Field   string `json:"field"`
		In      string `json:"in"`
		Message string `json:"message"`
	} `json:"errors,omitempty"`
}

var problemType = reflect.TypeFor[problem]()

func (d *describer) errorContent(route *catalog.Route) content {
	if !route.HasOwnErrors {
		return only("application/problem+json", d.components.result(problemType))
	}
	if d.options.ErrorBody == nil {
		return nil
	}
	return only(jsonType, d.components.nonNil(reflect.TypeOf(d.options.ErrorBody), false, nil))
}

// errorStatuses returns the route's own Errors and the statuses with which the engine can refuse its requests, as
// changed by Options.ErrorStatuses.
func (d *describer) errorStatuses(route *catalog.Route, op *operation) []int {
	statuses := slices.Clone(route.Errors)
	if canBeMalformed(route) {
		statuses = append(statuses, http.StatusBadRequest)
	}
	allowsAnonymous := len(op.Security) == 0 || slices.ContainsFunc(op.Security, func(r requirement) bool { return len(r) == 0 })
	if route.IsGuarded || !allowsAnonymous {
		statuses = append(statuses, http.StatusUnauthorized)
	}
	if len(route.Scopes) > 0 && !route.IsPublic {
		statuses = append(statuses, http.StatusForbidden)
	}
	if route.HasLoader {
		statuses = append(statuses, http.StatusNotFound)
	}
	if op.takesKey() {
		statuses = append(statuses, keyStatuses...)
	}
	if op.Body != nil {
		statuses = append(statuses, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType)
	}
	if slices.ContainsFunc(route.Inputs, (*bind.Plan).Validates) {
		statuses = append(statuses, http.StatusUnprocessableEntity)
	}
	for i, status := range statuses {
		if changed := d.options.ErrorStatuses[status]; route.HasOwnErrors && changed >= http.StatusBadRequest {
			statuses[i] = changed
		}
	}
	return statuses
}

// canBeMalformed reports whether a request to the route can get 400. It cannot if the route reads nothing but
// strings from its path.
func canBeMalformed(route *catalog.Route) bool {
	for _, t := range route.ParamTypes {
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if !isPlainString(t) {
			return true
		}
	}
	return slices.ContainsFunc(route.Inputs, (*bind.Plan).HasBody) ||
		slices.ContainsFunc(membersOf(route, bind.Path), func(m bind.Member) bool { return !isPlainString(pointedTo(m.View).Type()) }) ||
		slices.ContainsFunc([]bind.Source{bind.Query, bind.Header, bind.Cookie}, func(source bind.Source) bool { return membersOf(route, source) != nil })
}
