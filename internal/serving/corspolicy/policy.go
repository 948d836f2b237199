package corspolicy

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/cors"
)

// Policy sets the CORS headers, of a preflight or of an actual request. The library decides them. For the
// origins that the options spell out, it is asked once, at start-up, and its answers are kept.
type Policy struct {
	library http.Handler
	methods []string
	listed  []answer
	// These are nil if only the library can tell.
	withoutOrigin, forAnyOrigin []Field
}

type answer struct {
	origin string
	fields []Field
}

// Field is one header. Its values are shared between responses.
type Field struct {
	Name   string
	Values []string
}

// New makes the policy of a route with its own methods; with none, it takes every standard one.
func New(options cors.Options, methods []string) *Policy {
	if len(methods) == 0 {
		methods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	}
	if len(options.AllowedMethods) > 0 {
		methods = options.AllowedMethods
	}
	if options.AllowedMethods = slices.Clone(methods); slices.Contains(methods, http.MethodGet) {
		options.AllowedMethods = append(options.AllowedMethods, http.MethodHead)
	}
	if len(options.AllowedHeaders) == 0 {
		options.AllowedHeaders = []string{"Authorization"}
	}
	options.AllowedHeaders = slices.Concat(options.AllowedHeaders, []string{"Accept", "Content-Type"})
	options.OptionsPassthrough = true // or the library answers a preflight itself, with 200
	p := &Policy{library: cors.New(options).Handler(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))}
	if options.AllowOriginFunc == nil && !options.Debug {
		p.prepare(options)
	}
	return p
}

func (p *Policy) prepare(options cors.Options) {
	p.methods = slices.DeleteFunc(slices.Clone(options.AllowedMethods), func(method string) bool { return method == http.MethodOptions })
	if len(p.methods) == 0 {
		return
	}
	p.withoutOrigin = p.ask(nil)
	if slices.Contains(options.AllowedOrigins, "*") {
		p.forAnyOrigin = p.ask(http.Header{"Origin": {"*"}})
		return
	}
	for _, origin := range options.AllowedOrigins {
		if !strings.Contains(origin, "*") {
			p.listed = append(p.listed, answer{origin, p.ask(http.Header{"Origin": {origin}})})
		}
	}
}

func (p *Policy) ask(sent http.Header) (fields []Field) {
	w := headersOnly{header: http.Header{}}
	p.library.ServeHTTP(w, &http.Request{Method: p.methods[0], Header: sent})
	for _, name := range slices.Sorted(maps.Keys(w.header)) {
		fields = append(fields, Field{name, slices.Clip(w.header[name])})
	}
	return fields
}

type headersOnly struct {
	http.ResponseWriter
	header http.Header
}

func (w headersOnly) Header() http.Header { return w.header }

// Prepared returns the headers for a request, or nil if it takes ServeHTTP to find them.
func (p *Policy) Prepared(r *http.Request) []Field {
	if !slices.Contains(p.methods, r.Method) {
		return nil
	}
	origins, hasOrigin := r.Header["Origin"]
	if !hasOrigin {
		return p.withoutOrigin
	}
	for i := range p.listed {
		if len(origins) > 0 && p.listed[i].origin == origins[0] {
			return p.listed[i].fields
		}
	}
	return p.forAnyOrigin
}

// ServeHTTP only sets headers.
func (p *Policy) ServeHTTP(w http.ResponseWriter, r *http.Request) { p.library.ServeHTTP(w, r) }
