package engine

import (
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/flight/flight/internal/diag"
)

// Route is one declared route. Its methods set options, and chain.
type Route struct {
	router     *Router
	pattern    string
	handler    any
	source     diag.Source
	alias      *declared[string]
	settings   settings
	stream     *streaming
	rule       *receiver
	status     int
	summary    string
	errors     []int
	isFallback bool
	isZone     bool // it stands for all paths under a prefix

	// These are set in the copies that compiling makes.
	action   *namedAction
	resource *Resource
	fixed    map[string]string // what a convention has chosen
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
}

func (info RouteInfo) clone() RouteInfo {
	info.Methods, info.Middleware = slices.Clone(info.Methods), slices.Clone(info.Middleware)
	info.Extensions, info.Persist, info.Defaults = slices.Clone(info.Extensions), slices.Clone(info.Persist), maps.Clone(info.Defaults)
	return info
}

// Alias names the route for URL generation.
func (r *Route) Alias(name string) *Route {
	r.alias = declare(r.router.registration, name)
	return r
}

// Use adds middleware, of the kinds that [Router.Use] takes. It runs after the groups'.
func (r *Route) Use(middleware ...any) *Route {
	r.settings.use(r.router.registration, middleware)
	return r
}

// Where constrains a parameter by an RE2 expression, which must match its whole value.
func (r *Route) Where(name, regex string) *Route {
	r.settings.constrain(r.router.registration, name, regex)
	return r
}

// Default is a parameter's value when a request leaves it out. Generated URLs leave it out when it is equal.
// A name that the pattern lacks is a fixed value of the route.
func (r *Route) Default(name string, value any) *Route {
	r.settings.setDefault(r.router.registration, name, value)
	return r
}

// BodyLimit replaces the configured limits on the request's body. A negative one means no limit.
func (r *Route) BodyLimit(bytes int64) *Route {
	r.settings.bodyLimit = declare(r.router.registration, bytes)
	return r
}

// Timeout puts a deadline on the request's context. A request that fails or has no answer
// after it gets 503. The handler is not interrupted: it must heed its context. Zero means none.
func (r *Route) Timeout(limit time.Duration) *Route {
	r.settings.timeout = declare(r.router.registration, limit)
	return r
}

// Stream sends every write at once, and turns proxy buffering off. The request's context ends
// when the client leaves or the engine stops.
func (r *Route) Stream() *Route {
	r.router.registration.change()
	r.stream = &streaming{}
	return r
}

// StreamWithHeaders is Stream that also sends a status and headers as the handler starts,
// after the middleware has let the request in. A status of 0 means 200.
func (r *Route) StreamWithHeaders(status int, header http.Header) *Route {
	source := r.router.registration.change()
	if status != 0 && (status < 200 || status > 599) {
		r.router.registration.mistake(diag.Errorf("%d is not the status of a response.", status).Fix("Use one from 200 to 599.").At(source))
	}
	r.stream = &streaming{atOnce: true, status: status, header: header.Clone()}
	return r
}
