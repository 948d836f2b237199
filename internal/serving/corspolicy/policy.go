package corspolicy

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/cors"
)

// Policy sets the CORS headers of a response, for a preflight or an actual request.
//
// The library always decides which headers to set. To avoid running it for each request, New runs it
// once for each origin that the options list literally, and CachedHeaders returns those cached headers.
// Other requests, including preflights, go through ServeHTTP.
type Policy struct {
	library http.Handler
	methods []string        // the methods for which headers are cached
	listed  []originHeaders // the headers for each literal origin
	// These are the headers for a request with no Origin, and for any origin if "*" is allowed.
	// Each is nil if the library must be run.
	withoutOrigin, forAnyOrigin []Field
}

type originHeaders struct {
	origin string
	fields []Field
}

// Field is one header. Its values are shared between responses.
type Field struct {
	Name   string
	Values []string
}

// New returns the policy for a route that has the given methods. With none, it allows GET, POST, PUT, PATCH and
// DELETE. Any options.AllowedMethods take precedence, and GET implies HEAD.
func New(options cors.Options, methods []string) *Policy {
	if len(methods) == 0 {
		methods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	}
	if len(options.AllowedMethods) > 0 {
		methods = options.AllowedMethods
	}
	options.AllowedMethods = slices.Clone(methods)
	if slices.Contains(methods, http.MethodGet) {
		options.AllowedMethods = append(options.AllowedMethods, http.MethodHead)
	}
	if len(options.AllowedHeaders) == 0 {
		options.AllowedHeaders = []string{"Authorization"}
	}
	options.AllowedHeaders = slices.Concat(options.AllowedHeaders, []string{"Accept", "Content-Type"})
	options.OptionsPassthrough = true // Otherwise the library answers a preflight itself, with 200.
	p := &Policy{library: cors.New(options).Handler(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))}
	if options.AllowOriginFunc == nil && !options.Debug {
		p.prepare(options)
	}
	return p
}

// prepare fills the cache of headers.
func (p *Policy) prepare(options cors.Options) {
	p.methods = slices.DeleteFunc(slices.Clone(options.AllowedMethods), func(method string) bool { return method == http.MethodOptions })
	if len(p.methods) == 0 {
		return
	}
	p.withoutOrigin = p.headersFor(nil)
	if slices.Contains(options.AllowedOrigins, "*") {
		p.forAnyOrigin = p.headersFor(http.Header{"Origin": {"*"}})
		return
	}
	for _, origin := range options.AllowedOrigins {
		if !strings.Contains(origin, "*") {
			p.listed = append(p.listed, originHeaders{origin, p.headersFor(http.Header{"Origin": {origin}})})
		}
	}
}

// headersFor runs the library on a request with the given headers, and returns the response headers that it sets.
func (p *Policy) headersFor(sent http.Header) (fields []Field) {
	w := headersOnly{header: http.Header{}}
	p.library.ServeHTTP(w, &http.Request{Method: p.methods[0], Header: sent})
	for _, name := range slices.Sorted(maps.Keys(w.header)) {
		fields = append(fields, Field{name, slices.Clip(w.header[name])})
	}
	return fields
}

// headersOnly is a ResponseWriter that supports only Header.
type headersOnly struct {
	http.ResponseWriter
	header http.Header
}

func (w headersOnly) Header() http.Header { return w.header }

// CachedHeaders returns the cached headers for a request. If it returns nil, the caller must use ServeHTTP instead.
func (p *Policy) CachedHeaders(r *http.Request) []Field {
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

// ServeHTTP sets the CORS headers by running the library. It writes no status and no body.
func (p *Policy) ServeHTTP(w http.ResponseWriter, r *http.Request) { p.library.ServeHTTP(w, r) }
