package openapi

import (
	"cmp"
	"html/template"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strconv"

	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/catalog"
)

const jsonType = "application/json"

type response struct {
	Description string           `json:"description"`
	Headers     map[string]media `json:"headers,omitempty"`
	Content     content          `json:"content,omitempty"`
}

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

func only(mediaType string, s *schema) content { return content{mediaType: {Schema: s}} }

func (d *describer) responses(route *catalog.Route, op *operation) map[string]*response {
	success := &response{Description: cmp.Or(http.StatusText(route.Status), "Success")}
	all := map[string]*response{strconv.Itoa(route.Status): success, "default": {Description: "Any other error"}}
	for _, status := range errorStatuses(route, op) {
		if changed := d.options.ErrorStatuses[status]; route.HasOwnErrors && changed >= http.StatusBadRequest {
			status = changed
		}
		all[strconv.Itoa(status)] = &response{Description: cmp.Or(http.StatusText(status), "Error")}
	}
	if route.Status > http.StatusMultipleChoices && route.Status != http.StatusNotModified {
		success.Headers = map[string]media{"Location": {Schema: formatted("string", "uri-reference")}}
	}
	for _, answer := range all {
		switch {
		case op.Method == http.MethodHead:
		case answer != success:
			answer.Content = d.errorContent(route)
		case !slices.Contains([]int{http.StatusNoContent, http.StatusResetContent, http.StatusNotModified}, route.Status):
			answer.Content = d.resultContent(route)
		}
	}
	return all
}

// resultContent is nil for a handler that writes its answer itself.
func (d *describer) resultContent(route *catalog.Route) content {
	switch t := route.Result; {
	case route.IsEvents:
		return only("text/event-stream", typed("string"))
	case t == nil:
		return nil
	case t == reflect.TypeFor[string]():
		return only("text/plain", typed("string"))
	case t == reflect.TypeFor[template.HTML]():
		return only("text/html", typed("string"))
	case t == reflect.TypeFor[[]byte]() || t.Implements(reflect.TypeFor[io.Reader]()):
		return only("application/octet-stream", formatted("string", "binary"))
	case t.Kind() == reflect.Interface: // the value decides
		return only("*/*", &schema{})
	case route.Row != nil:
		row := d.components.output(route.Row, false)
		return content{jsonType: {Schema: listSchema(t, row)}, "application/x-ndjson": {Schema: row}}
	}
	return only(jsonType, d.components.result(route.Result))
}

func (d *describer) errorContent(route *catalog.Route) content {
	if !route.HasOwnErrors {
		return only("application/problem+json", d.components.result(problemType))
	}
	if d.options.ErrorBody == nil {
		return nil
	}
	return only(jsonType, d.components.nonNil(reflect.TypeOf(d.options.ErrorBody), false))
}

func errorStatuses(route *catalog.Route, op *operation) []int {
	statuses := slices.Clone(route.Errors)
	if canBeMalformed(route) {
		statuses = append(statuses, http.StatusBadRequest)
	}
	if len(op.Security) > 0 && !slices.ContainsFunc(op.Security, func(r requirement) bool { return len(r) == 0 }) {
		statuses = append(statuses, http.StatusUnauthorized)
	}
	if op.Body != nil {
		statuses = append(statuses, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType)
	}
	if slices.ContainsFunc(route.Inputs, (*bind.Plan).Validates) {
		statuses = append(statuses, http.StatusUnprocessableEntity)
	}
	return statuses
}

// canBeMalformed is false for a route that reads nothing but strings from its path.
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
