package engine

import (
	"net/http"
	"slices"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Route is one declared route. Its methods set options, and chain.
type Route struct {
	open  *registration
	route *declare.Route
}

// RouteInfo describes a route.
type RouteInfo struct {
	// Methods is empty for a route that takes every method.
	Methods []string `json:"methods"`
	// Pattern is the path's pattern, with its groups' prefixes.
	Pattern string `json:"pattern"`
	Alias   string `json:"alias,omitempty"`
	// Handler and Middleware are the names of the functions. Middleware is in the order in which it runs.
	Handler    string   `json:"handler"`
	Middleware []string `json:"middleware,omitempty"`
	// Source is the file and line of the declaration.
	Source string `json:"source"`

	// Action is the handler's name as a target, such as "post/view", and Rule the type of a custom rule.
	Action string `json:"action,omitempty"`
	Rule   string `json:"rule,omitempty"`
	// The rest are the options of the same names.
	Host       string            `json:"host,omitempty"`
	Scheme     string            `json:"scheme,omitempty"`
	Extensions []string          `json:"extensions,omitempty"`
	Suffix     string            `json:"suffix,omitempty"`
	Defaults   map[string]string `json:"defaults,omitempty"`
	Persist    []string          `json:"persist,omitempty"`

	// Guard names the services by which the route meets RequireGuard. Public says that it need not.
	Guard  string `json:"guard,omitempty"`
	Public bool   `json:"public,omitempty"`
}

// Alias names the route for URL generation.
func (r *Route) Alias(name string) *Route {
	alias := given(r.open, name)
	if first := r.route.Alias; first != nil && first.Value != name {
		registry := r.open.registry()
		registry.Warnings = append(registry.Warnings, diag.Errorf("the alias %q replaces %q, since a route has only one.", name, first.Value).
			Fix("Remove one of the calls.").At(alias.Source))
	}
	r.route.Alias = alias
	return r
}

// RefuseUnknown answers 400 to a member of the body that no field of the route's inputs takes.
func (r *Route) RefuseUnknown() *Route {
	r.route.Settings.RefuseUnknown = given(r.open, true)
	return r
}

// Public frees the route from the [Router.RequireGuard] of its groups. Their middleware still runs.
func (r *Route) Public() *Route {
	r.route.Settings.Public = given(r.open, true)
	return r
}

// Use adds middleware, of the kinds that [Router.Use] takes. It runs after the groups'.
func (r *Route) Use(middleware ...any) *Route {
	r.route.Settings.Middleware = append(r.route.Settings.Middleware, r.open.receivers(middleware...)...)
	return r
}

// Where constrains a parameter by an RE2 expression, which must match its whole value.
func (r *Route) Where(name, regex string) *Route {
	r.open.constrain(&r.route.Settings, name, regex)
	return r
}

// Default is a parameter's value when a request leaves it out. Generated URLs leave it out when it is equal.
// A name that the pattern lacks is a fixed value of the route.
func (r *Route) Default(name string, value any) *Route {
	r.open.setDefault(&r.route.Settings, name, value)
	return r
}

// Persist makes [Context.URL] carry these parameters from the current request, even where they
// are optional, in links from and to this route.
func (r *Route) Persist(names ...string) *Route {
	r.open.persist(&r.route.Settings, names)
	return r
}

// Host restricts the route to a host: "example.com", "@tenant.example.com", or "*.example.com"
// for any subdomain. The port and the letters' case are ignored. Its parameters are read by name.
func (r *Route) Host(pattern string) *Route {
	r.route.Settings.Host = given(r.open, pattern)
	return r
}

// Scheme restricts the route to "https" or "http".
func (r *Route) Scheme(scheme string) *Route {
	r.route.Settings.Scheme = given(r.open, scheme)
	return r
}

// Extensions lets the path end in one of these, as in /posts/7.json. It is read with [Context.Ext],
// and given for a URL as "_ext". With "xml", a result is sent as XML.
func (r *Route) Extensions(extensions ...string) *Route {
	r.route.Settings.Extensions = given(r.open, slices.Clone(extensions))
	return r
}

// Suffix makes the path end in a text, such as ".html", unless it is the root or has an extension.
// The suffix "/" only ends generated URLs in a slash.
func (r *Route) Suffix(suffix string) *Route {
	r.route.Settings.Suffix = given(r.open, suffix)
	return r
}

// BodyLimit replaces the configured limits on the request's body. A negative one means no limit.
func (r *Route) BodyLimit(bytes int64) *Route {
	r.route.Settings.BodyLimit = given(r.open, bytes)
	return r
}

// Timeout puts a deadline on the request's context. A request that fails or has no answer
// after it gets 503. The handler is not interrupted: it must heed its context. Zero means none.
func (r *Route) Timeout(limit time.Duration) *Route {
	r.route.Settings.Timeout = given(r.open, limit)
	return r
}

// Layout replaces the layout for this route. The empty name means no layout.
func (r *Route) Layout(name string) *Route {
	r.route.Settings.Layout = given(r.open, name)
	return r
}

// Security names the schemes of which a client needs one, for the OpenAPI description. It guards nothing.
func (r *Route) Security(schemes ...string) *Route {
	r.route.Settings.Security = given(r.open, slices.Clone(schemes))
	return r
}

// Hide leaves the route out of the OpenAPI description. It is still served.
func (r *Route) Hide() *Route {
	r.route.Settings.Hidden = given(r.open, true)
	return r
}

// Stream sends every write at once, and turns proxy buffering off. The request's context ends
// when the client leaves or the engine stops. Until then, the request's body may be quiet for any time.
func (r *Route) Stream() *Route {
	r.open.change()
	r.route.Stream = &declare.Stream{}
	return r
}

// StreamWithHeaders is Stream that also sends a status and headers as the handler starts,
// after the middleware has let the request in. A status of 0 means 200.
func (r *Route) StreamWithHeaders(status int, header http.Header) *Route {
	if source := r.open.change(); status != 0 && (status < 200 || status > 599) {
		r.open.mistake(diag.Errorf("%d is not the status of a response.", status).Fix("Use one from 200 to 599.").At(source))
	}
	r.route.Stream = &declare.Stream{AtOnce: true, Status: status, Header: header.Clone()}
	return r
}

// Status sets the route's status of success, such as 201, which the handler can still change.
func (r *Route) Status(code int) *Route {
	r.open.checkStatus(code, http.StatusOK, 399)
	r.route.Status = code
	return r
}
