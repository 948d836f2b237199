// Package links builds URLs from targets. A target is a route's alias, such as "posts.show", or the name of an
// action, such as "post/view".
//
// [Index.URL] finds the target's routes (target.go) and tries them in order (url.go). It fills in missing values
// from the current request, builds the path, and checks that a request for that path would reach the same route.
// Last, it makes the link relative or absolute (base.go). The package also handles custom rules (rule.go),
// redirect routes (redirect.go), and URLs that name their target in the query (queryformat.go).
//
// Package compile fills an [Index]. After that it is only read, and so is safe for concurrent use.
package links

import (
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/net"
)

// Index holds a program's routes, by position and by name.
type Index struct {
	Table   *net.Table
	Routes  []*Route            // by their index in Table
	Aliases map[string][]*Route // A convention's alias has several routes.
	Actions map[string][]*Route // An action without routes has a nil entry.
	Base    *url.URL
	// RouteParam and DefaultRoute are the fields of engine.Config with those names.
	RouteParam, DefaultRoute string
	HasRules                 bool

	skipsRules bool
}

// WithoutRules returns a copy of the index whose Rewrite skips custom rules, and so runs none of the user's
// code.
func (ix *Index) WithoutRules() *Index {
	dry := *ix
	dry.skipsRules = true
	return &dry
}

// Route is what is needed to build a URL to a route.
type Route struct {
	Index   int // in the table, or -1 for static files
	Label   string
	Pattern *net.Pattern
	Info    Info
	Scope   Scope              // where its handler looks up targets
	Rule    *container.Service // its custom rule, or nil
	MayPass bool               // Its handler can pass a request on to the next route.
}

// Info has the fields of engine.RouteInfo, which documents them.
type Info struct {
	Methods    []string          `json:"methods"`
	Pattern    string            `json:"pattern"`
	Alias      string            `json:"alias,omitempty"`
	Handler    string            `json:"handler"`
	Middleware []string          `json:"middleware,omitempty"`
	Source     string            `json:"source"`
	Action     string            `json:"action,omitempty"`
	Rule       string            `json:"rule,omitempty"`
	Host       string            `json:"host,omitempty"`
	Scheme     string            `json:"scheme,omitempty"`
	Extensions []string          `json:"extensions,omitempty"`
	Suffix     string            `json:"suffix,omitempty"`
	Defaults   map[string]string `json:"defaults,omitempty"`
	Persist    []string          `json:"persist,omitempty"`
	Guard      string            `json:"guard,omitempty"`
	Public     bool              `json:"public,omitempty"`
}

// Clone returns a copy that shares nothing.
func (info Info) Clone() Info {
	info.Methods, info.Middleware = slices.Clone(info.Methods), slices.Clone(info.Middleware)
	info.Extensions, info.Persist, info.Defaults = slices.Clone(info.Extensions), slices.Clone(info.Persist), maps.Clone(info.Defaults)
	return info
}

// someMethod returns a method that the route takes.
func (r *Route) someMethod() string {
	if len(r.Info.Methods) > 0 {
		return r.Info.Methods[0]
	}
	return http.MethodGet
}
