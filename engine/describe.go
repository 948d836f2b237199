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

// This file holds the options of routes and groups that describe them in the OpenAPI document.
// The methods only record their arguments, which package openapi reads through the catalog.

// Reply describes a response for [Route.Responds]. What it leaves out is taken from the handler's result or, for a
// status from 400 up, from the body of errors.
type Reply struct {
	Description string
	// Body is a value of the type that is sent. For a handler that returns *Post, Post{} says that the body is never
	// null.
	Body any
	// ContentType is a media type such as "text/csv". If it is the only one for success, it also changes the response:
	// returned text, bytes and readers are sent with it, and so is JSON if it is a "+json" type.
	ContentType string
	// Headers holds descriptions by header name, as in {"Location": "The new order"}. The handler must set the
	// headers.
	Headers map[string]string
}

// Summary says in one line what the route does. The default is its method and path.
func (r *Route) Summary(text string) *Route {
	r.registration.change()
	r.route.Summary = text
	return r
}

// Description says more than [Route.Summary], in Markdown.
func (r *Route) Description(text string) *Route {
	r.registration.change()
	r.route.Description = text
	return r
}

// OperationID names the route in generated clients, in place of its alias.
func (r *Route) OperationID(id string) *Route {
	r.registration.change()
	r.route.OperationID = id
	return r
}

// Tags groups the route with others in the document. The names add to those of its groups. A route without any is
// tagged with the name of its resource, controller or module.
func (r *Route) Tags(names ...string) *Route {
	r.registration.change()
	r.route.Settings.Tags = append(r.route.Settings.Tags, names...)
	return r
}

// Tags is [Route.Tags] for the group's routes.
func (r *Router) Tags(names ...string) *Router {
	r.registration.change()
	r.group.Settings.Tags = append(r.group.Settings.Tags, names...)
	return r
}

// Deprecated marks the route as one that clients should stop using. It is still served.
func (r *Route) Deprecated() *Route {
	r.route.Settings.Deprecated = withSource(r.registration, true)
	return r
}

// Deprecated is [Route.Deprecated] for the group's routes.
func (r *Router) Deprecated() *Router {
	r.group.Settings.Deprecated = withSource(r.registration, true)
	return r
}

// Scopes lists what the route's OAuth2 or OpenID Connect token must allow or, with other schemes, the roles that
// the caller needs. They add to those of its groups. The engine does not check them.
func (r *Route) Scopes(scopes ...string) *Route {
	r.registration.change()
	r.route.Settings.Scopes = append(r.route.Settings.Scopes, scopes...)
	return r
}

// Scopes is [Route.Scopes] for the group's routes.
func (r *Router) Scopes(scopes ...string) *Router {
	r.registration.change()
	r.group.Settings.Scopes = append(r.group.Settings.Scopes, scopes...)
	return r
}

// Errors lists statuses with which the route can fail.
func (r *Route) Errors(codes ...int) *Route {
	r.registration.addErrors(&r.route.Settings, codes)
	return r
}

func (r *registration) addErrors(set *declare.Settings, codes []int) {
	for _, code := range codes {
		r.checkStatus(code, http.StatusBadRequest, 599)
	}
	set.Errors = append(set.Errors, codes...)
}

// Responds describes the response with a status. Call it again for each further content type. A route's body
// replaces that of its group, and the errors that the engine sends by itself keep their body beside the one
// described here. A handler that writes its own response loses the default 200 if it describes another success or
// a redirect.
func (r *Route) Responds(status int, reply Reply) *Route {
	r.registration.addReply(&r.route.Settings, status, reply)
	return r
}

// Responds is [Route.Responds] for the group's routes.
func (r *Router) Responds(status int, reply Reply) *Router {
	r.registration.addReply(&r.group.Settings, status, reply)
	return r
}

// Consumes describes a request body that the handler reads by itself. Body is a value of its type, or nil for text or bytes.
func (r *Route) Consumes(contentType string, body any) *Route {
	r.registration.checkContentType(contentType)
	r.route.Consumes = append(r.route.Consumes, catalog.Body{ContentType: contentType, Type: reflect.TypeOf(body)})
	return r
}

// Sends describes one kind of the route's server-sent events, by its name and a value of its data's type. The
// document shows the stream as a list of objects with "event" and "data", since OpenAPI 3.1 cannot describe a
// stream.
func (r *Route) Sends(name string, data any) *Route {
	r.registration.change()
	r.route.Events = append(r.route.Events, catalog.Event{Name: name, Type: reflect.TypeOf(data)})
	return r
}

func (r *registration) addReply(set *declare.Settings, status int, reply Reply) {
	r.checkStatus(status, http.StatusSwitchingProtocols, 599)
	if reply.ContentType != "" {
		r.checkContentType(reply.ContentType)
	}
	set.Replies = append(set.Replies, catalog.Reply{
		Status: status, Description: reply.Description, Headers: maps.Clone(reply.Headers),
		Body: catalog.Body{ContentType: reply.ContentType, Type: reflect.TypeOf(reply.Body)},
	})
}

// checkStatus records a start-up error unless code is from least to most.
func (r *registration) checkStatus(code, least, most int) {
	source := r.change()
	if code < least || code > most {
		r.mistake(diag.Errorf("the status %d does not belong here.", code).Fix("Use one from %d to %d.", least, most).At(source))
	}
}

// checkContentType records a start-up error unless text is a media type.
func (r *registration) checkContentType(text string) {
	source := r.change()
	if name, _, err := mime.ParseMediaType(text); err != nil || !strings.Contains(name, "/") {
		r.mistake(diag.Errorf("%q is no content type.", text).Fix(`Write it as in "text/csv".`).At(source))
	}
}
