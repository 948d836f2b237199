package engine

import (
	"net/http"
	"slices"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Route is one declared route. Its methods set options, and return the route so that calls can be chained.
// Most options also exist on [Router], for a whole group. Where both set a value, the innermost one
// applies.
type Route struct {
	registration *registration
	route        *declare.Route
}

// RouteInfo describes a route.
type RouteInfo struct {
	// Methods is empty for a route that takes every method.
	Methods []string `json:"methods"`
	// Pattern is the path's pattern, with its groups' prefixes.
	Pattern string `json:"pattern"`
	// Alias is the route's name for links, if it has one.
	Alias string `json:"alias,omitempty"`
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

	// Guard names the services by which the route satisfies RequireGuard. Public reports that it is exempt.
	Guard  string `json:"guard,omitempty"`
	Public bool   `json:"public,omitempty"`
}

// Alias names the route, for [Engine.URL] and [Context.URL]. Two routes with the same alias are a start-up
// error.
func (r *Route) Alias(name string) *Route {
	alias := withSource(r.registration, name)
	if first := r.route.Alias; first != nil && first.Value != name {
		registry := r.registration.registry()
		registry.Warnings = append(registry.Warnings, diag.Errorf("the alias %q replaces %q, since a route has only one.", name, first.Value).
			Fix("Remove one of the calls.").At(alias.Source))
	}
	r.route.Alias = alias
	return r
}

// RefuseUnknown answers 400 to a member of the body that no field of the route's inputs takes.
//
// The message suggests the nearest known name. In a form, a named button and a CSRF token count as unknown members,
// but _method does not. The start-up check cannot see a struct that is passed to [Context.Bind], so do not combine
// Bind with a body input on such a route.
func (r *Route) RefuseUnknown() *Route {
	r.route.Settings.RefuseUnknown = withSource(r.registration, true)
	return r
}

// Public exempts the route from the [Router.RequireGuard] of its groups. Their middleware still runs.
//
// Resources and static files have this method too. For the OpenAPI document, set Public in its options.
func (r *Route) Public() *Route {
	r.route.Settings.Public = withSource(r.registration, true)
	return r
}

// Use adds middleware, of the kinds that [Router.Use] takes. It runs after the groups'.
func (r *Route) Use(middleware ...any) *Route {
	r.route.Settings.Middleware = append(r.route.Settings.Middleware, r.registration.receivers(middleware...)...)
	return r
}

// Where constrains a parameter by an RE2 expression, which must match its whole value.
func (r *Route) Where(name, regex string) *Route {
	r.registration.constrain(&r.route.Settings, name, regex)
	return r
}

// Default sets the value of a parameter that a request leaves out. It does not make the parameter optional;
// parentheses in the pattern do. Generated URLs leave out a value that equals the default.
//
// A name that the pattern lacks is a fixed value of the route, which the handler takes like a parameter:
//
//	app.Get("/about", showPost).Default("id", 5) // calls showPost(5)
//
// A default that the handler's argument or input cannot take is a start-up error.
func (r *Route) Default(name string, value any) *Route {
	r.registration.setDefault(&r.route.Settings, name, value)
	return r
}

// Persist makes [Context.URL] carry these parameters over from the current request, even where they are
// optional, in links from and to this route. A value passed to URL wins, and nil drops the parameter.
func (r *Route) Persist(names ...string) *Route {
	r.registration.persist(&r.route.Settings, names)
	return r
}

// Host restricts the route to a host: "example.com", "@tenant.example.com" with a parameter for one label,
// or "*.example.com" for subdomains of any depth. It is compared with [Context.Host], ignoring the port and
// letter case. A request for another host goes on to later routes.
//
// The host's parameters are in lower case, and are read with [Context.Param] or a path tag, never by
// position. For a link, pass them in [Params] like any other, or pass the whole host as "_host".
func (r *Route) Host(pattern string) *Route {
	r.route.Settings.Host = withSource(r.registration, pattern)
	return r
}

// Scheme restricts the route to "https" or "http", as reported by [Context.Scheme]. A request with the
// other scheme goes on to later routes; it is not redirected.
func (r *Route) Scheme(scheme string) *Route {
	r.route.Settings.Scheme = withSource(r.registration, scheme)
	return r
}

// Extensions lets the path end in one of these extensions. With "json", /posts/@id matches both /posts/7
// and /posts/7.json with the id 7, while in /posts/7.csv the id is "7.csv". With "xml", a result that would
// be JSON is sent as XML.
//
// Read the extension with [Context.Ext], and select one for a link with the key "_ext" in [Params].
func (r *Route) Extensions(extensions ...string) *Route {
	r.route.Settings.Extensions = withSource(r.registration, slices.Clone(extensions))
	return r
}

// Suffix requires the path to end in a text, such as ".html", unless it is the root or has an extension.
// The suffix "/" only makes generated URLs end in a slash; requests match with or without it.
func (r *Route) Suffix(suffix string) *Route {
	r.route.Settings.Suffix = withSource(r.registration, suffix)
	return r
}

// BodyLimit replaces the configured limits on the request's body. A negative one means no limit.
func (r *Route) BodyLimit(bytes int64) *Route {
	r.route.Settings.BodyLimit = withSource(r.registration, bytes)
	return r
}

// Timeout puts a deadline on the request's context. Zero means none. The handler is not interrupted, so it
// must watch its context. Past the deadline, the client gets 503 unless the handler has answered or returns
// an [HTTPError].
func (r *Route) Timeout(limit time.Duration) *Route {
	r.route.Settings.Timeout = withSource(r.registration, limit)
	return r
}

// Layout replaces the layout for this route. The empty name means no layout.
func (r *Route) Layout(name string) *Route {
	r.route.Settings.Layout = withSource(r.registration, name)
	return r
}

// Security names the authentication schemes of which a client needs one. It only affects the OpenAPI
// description, and enforces nothing.
func (r *Route) Security(schemes ...string) *Route {
	r.route.Settings.Security = withSource(r.registration, slices.Clone(schemes))
	return r
}

// Hide leaves the route out of the OpenAPI description. It is still served.
func (r *Route) Hide() *Route {
	r.route.Settings.Hidden = withSource(r.registration, true)
	return r
}

// Stream sends every write at once, and turns proxy buffering off. The request's context ends when the
// client disconnects or the engine shuts down. Until then, the request's body may be idle for any length of
// time.
//
// The status and the headers, with X-Accel-Buffering: no, are sent at the first write. Until then, an error gets its
// own response.
func (r *Route) Stream() *Route {
	r.registration.change()
	r.route.Stream = &declare.Stream{}
	return r
}

// StreamWithHeaders is like [Route.Stream], but also sends a status and headers as the handler starts,
// after the middleware has accepted the request. A status of 0 means 200.
func (r *Route) StreamWithHeaders(status int, header http.Header) *Route {
	source := r.registration.change()
	if status != 0 && (status < 200 || status > 599) {
		r.registration.mistake(diag.Errorf("%d is not the status of a response.", status).Fix("Use one from 200 to 599.").At(source))
	}
	r.route.Stream = &declare.Stream{AtOnce: true, Status: status, Header: header.Clone()}
	return r
}

// Status sets the route's status of success, such as 201, which the handler can still change.
func (r *Route) Status(code int) *Route {
	r.registration.checkStatus(code, http.StatusOK, 399)
	r.route.Status = code
	return r
}
