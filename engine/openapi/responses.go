package openapi

import (
	"cmp"
	"html/template"
	"mime"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/output/jsonwriter"
	"github.com/flight/flight/internal/serving/exchange"
)

const (
	jsonType   = "application/json"
	eventsType = "text/event-stream"
)

type response struct {
	Description string                    `json:"description"`
	Headers     map[string]responseHeader `json:"headers,omitempty"`
	Content     content                   `json:"content,omitempty"`

	isStated bool // Responds adds to its Content, and does not replace it.
}

type responseHeader struct {
	Description string  `json:"description,omitempty"`
	Schema      *schema `json:"schema"`
}

func only(mediaType string, s *schema) content { return content{mediaType: {Schema: s}} }

func (d *describer) responses(route *catalog.Route, op *operation) map[string]*response {
	statuses := d.errorStatuses(route, op)
	if route.Status != 0 {
		statuses = append(statuses, route.Status)
	}
	all := map[string]*response{"default": {Description: "Any other error", Content: d.errorContent(route)}}
	for _, status := range statuses {
		all[strconv.Itoa(status)] = d.response(route, status)
	}
	d.addReplies(all, route, op)
	if op.Method == http.MethodHead {
		for _, answer := range all {
			answer.Content = nil
		}
	}
	return all
}

func hasBody(status int) bool {
	return status >= http.StatusOK && !slices.Contains([]int{http.StatusNoContent, http.StatusResetContent, http.StatusNotModified}, status)
}

// response returns the response for a status, as far as the route's types determine it.
func (d *describer) response(route *catalog.Route, status int) *response {
	answer := &response{Description: cmp.Or(http.StatusText(status), "Success")}
	switch isRedirect := status > http.StatusMultipleChoices && status < http.StatusBadRequest && status != http.StatusNotModified; {
	case status >= http.StatusBadRequest && status != route.Status:
		answer.Description, answer.Content = cmp.Or(http.StatusText(status), "Error"), d.errorContent(route)
	case isRedirect:
		answer.addHeader("Location", "")
		if status == route.Status && route.Result != nil {
			answer.Content = d.resultContent(route)
		}
	case hasBody(status):
		answer.Content = d.resultContent(route)
	}
	return answer
}

func (r *response) addHeader(name, description string) {
	if r.Headers == nil {
		r.Headers = map[string]responseHeader{}
	}
	r.Headers[name] = responseHeader{description, typed("string")}
	if strings.EqualFold(name, "Location") {
		r.Headers[name].Schema.Format = "uri-reference"
	}
}

// contentOf describes a body by its Go type and its content type, of which either may be missing.
func (d *describer) contentOf(body catalog.Body) content {
	mediaType, _, _ := mime.ParseMediaType(body.ContentType) // It was checked when it was registered.
	switch t := body.Type; {
	case t == reflect.TypeFor[string]():
		return only(cmp.Or(mediaType, "text/plain"), typed("string"))
	case t == reflect.TypeFor[template.HTML]():
		return only(cmp.Or(mediaType, "text/html"), typed("string"))
	case t != nil && !exchange.IsRaw(t):
		if bad := jsonwriter.Unencodable(t); bad != nil {
			d.components.mistake(noJSON("a body", t, bad))
		}
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		return only(cmp.Or(mediaType, jsonType), d.components.nonNil(t, true, nil))
	case strings.HasPrefix(mediaType, "text/"):
		return only(mediaType, typed("string"))
	case strings.HasSuffix(mediaType, "json"):
		return only(mediaType, &schema{})
	}
	return only(cmp.Or(mediaType, "application/octet-stream"), formatted("string", "binary"))
}

// resultContent returns the content of a successful response, or nil if the handler has no way to send a body.
func (d *describer) resultContent(route *catalog.Route) content {
	t := route.Result
	_, isUnion := d.options.Unions[t]
	switch {
	case route.IsEvents || route.Events != nil:
		return only(eventsType, d.eventsSchema(route))
	case t == nil && !route.MayWrite:
		return nil
	case t != nil && exchange.IsRaw(t):
		return d.contentOf(catalog.Body{Type: t})
	case t == nil || t.Kind() == reflect.Interface && !isUnion: // The content is not known until the request runs.
		return only("*/*", &schema{})
	case route.Row != nil:
		row := d.components.output(route.Row, false, nil)
		return content{jsonType: {Schema: listSchema(t, row)}, "application/x-ndjson": {Schema: row}}
	}
	return only(jsonType, d.components.result(t))
}

// eventsSchema shows a stream as a list of its events, since OpenAPI 3.1 has no other way.
func (d *describer) eventsSchema(route *catalog.Route) *schema {
	if route.Events == nil {
		return typed("string")
	}
	if !route.IsEvents && !route.MayWrite {
		d.components.mistake(diag.Errorf("Sends describes events, but the handler cannot send any.").Fix("Take a *stream.SSE, or remove the call."))
	}
	kinds := &schema{}
	for _, event := range route.Events {
		kind, data := typed("object"), typed("string")
		if t := event.Type; t != nil && t != reflect.TypeFor[[]byte]() {
			data = d.contentOf(catalog.Body{ContentType: jsonType, Type: t})[jsonType].Schema
		}
		kind.add("event", &schema{Type: types{"string"}, Enum: []any{cmp.Or(event.Name, "message")}}, event.Name != "")
		kind.add("data", data, true)
		kind.add("id", typed("string"), false)
		kind.add("retry", typed("integer"), false)
		kinds.AnyOf = append(kinds.AnyOf, kind)
	}
	return &schema{Type: types{"array"}, Items: kinds, Description: "Each item is one server-sent event. Its data is JSON, unless it is a string."}
}
