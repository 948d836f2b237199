// Package links turns targets into URLs, and proves that each leads back to its route.
// Compiling fills an Index, and from then on it is only read.
package links

import (
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/net"
)

// Index is a program's routes, by place and by name.
type Index struct {
	Table   *net.Table
	Routes  []*Route            // by their index in Table
	Aliases map[string][]*Route // several for a convention
	Actions map[string][]*Route // has every declared action, also one without routes
	Base    *url.URL
	// RouteParam and DefaultRoute are the settings of those names.
	RouteParam, DefaultRoute string
	HasRules                 bool

	skipsRules bool
}

// WithoutRules returns an index that runs none of the user's code.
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
	Scope   Scope // in which its handler's targets are looked for
	Rule    *container.Service
	MayPass bool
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
