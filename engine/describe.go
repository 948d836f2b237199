package engine

import (
	"maps"
	"mime"
	"net/http"
	"reflect"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/startup/declare"
)

// What is said here is for the OpenAPI document.

// Reply describes a response. What it leaves out is taken from the handler's result or, from 400 up, from the body of errors.
type Reply struct {
	Description string
	// Body is a value of the type that is sent.
	Body any
	// ContentType, such as "text/csv", also becomes the default of a handler that returns its body, if it is the only one for success.
	ContentType string
	// Headers are described by their names: {"Location": "The new order"}.
	Headers map[string]string
}

// Summary says in one line what the route does.
func (r *Route) Summary(text string) *Route {
	r.open.change()
	r.route.Summary = text
	return r
}

// Description says more than [Route.Summary], in Markdown.
func (r *Route) Description(text string) *Route {
	r.open.change()
	r.route.Description = text
	return r
}

// OperationID names the route in generated clients, in place of its alias.
func (r *Route) OperationID(id string) *Route {
	r.open.change()
	r.route.OperationID = id
	return r
}

// Tags groups the route with others, in place of the name of its resource, controller or module. They add to those of its groups.
func (r *Route) Tags(names ...string) *Route {
	r.open.change()
	r.route.Settings.Tags = append(r.route.Settings.Tags, names...)
	return r
}

// Tags is [Route.Tags] for the group's routes.
func (r *Router) Tags(names ...string) *Router {
	r.open.change()
	r.group.Settings.Tags = append(r.group.Settings.Tags, names...)
	return r
}

// Deprecated tells clients to move away from the route. It still answers.
func (r *Route) Deprecated() *Route {
	r.route.Settings.Deprecated = given(r.open, true)
	return r
}

// Deprecated is [Route.Deprecated] for the group's routes.
func (r *Router) Deprecated() *Router {
	r.group.Settings.Deprecated = given(r.open, true)
	return r
}

// Scopes lists what the route's OAuth2 or OpenID Connect token must allow, or the roles that its API key must have,
// with those of its groups. It does not check them.
func (r *Route) Scopes(scopes ...string) *Route {
	r.open.change()
	r.route.Settings.Scopes = append(r.route.Settings.Scopes, scopes...)
	return r
}

// Scopes is [Route.Scopes] for the group's routes.
func (r *Router) Scopes(scopes ...string) *Router {
	r.open.change()
	r.group.Settings.Scopes = append(r.group.Settings.Scopes, scopes...)
	return r
}

// Errors lists statuses with which the route can fail.
func (r *Route) Errors(codes ...int) *Route {
	r.open.addErrors(&r.route.Settings, codes)
	return r
}

func (r *registration) addErrors(set *declare.Settings, codes []int) {
	for _, code := range codes {
		r.checkStatus(code, http.StatusBadRequest, 599)
	}
	set.Errors = append(set.Errors, codes...)
}

// Responds describes the response of a status. Call it again for another content type.
func (r *Route) Responds(status int, reply Reply) *Route {
	r.open.addReply(&r.route.Settings, status, reply)
	return r
}

// Responds is [Route.Responds] for the group's routes.
func (r *Router) Responds(status int, reply Reply) *Router {
	r.open.addReply(&r.group.Settings, status, reply)
	return r
}

// Consumes describes a request body that the handler reads by itself. Body is a value of its type, or nil for text or bytes.
func (r *Route) Consumes(contentType string, body any) *Route {
	r.open.checkContentType(contentType)
	r.route.Consumes = append(r.route.Consumes, catalog.Body{ContentType: contentType, Type: reflect.TypeOf(body)})
	return r
}

// Sends describes one kind of the route's server-sent events, by its name and a value of its data's type.
func (r *Route) Sends(name string, data any) *Route {
	r.open.change()
	r.route.Events = append(r.route.Events, catalog.Event{Name: name, Type: reflect.TypeOf(data)})
	return r
}

func (r *registration) addReply(set *declare.Settings, status int, reply Reply) {
	if r.checkStatus(status, http.StatusSwitchingProtocols, 599); reply.ContentType != "" {
		r.checkContentType(reply.ContentType)
	}
	set.Replies = append(set.Replies, catalog.Reply{
		Status: status, Description: reply.Description, Headers: maps.Clone(reply.Headers),
		Body: catalog.Body{ContentType: reply.ContentType, Type: reflect.TypeOf(reply.Body)},
	})
}

func (r *registration) checkStatus(code, least, most int) {
	if source := r.change(); code < least || code > most {
		r.mistake(diag.Errorf("the status %d does not belong here.", code).Fix("Use one from %d to %d.", least, most).At(source))
	}
}

func (r *registration) checkContentType(text string) {
	source := r.change()
	if name, _, err := mime.ParseMediaType(text); err != nil || !strings.Contains(name, "/") {
		r.mistake(diag.Errorf("%q is no content type.", text).Fix(`Write it as in "text/csv".`).At(source))
	}
}
