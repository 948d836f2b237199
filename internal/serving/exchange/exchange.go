package exchange

import (
	"context"
	"net/http"
	"time"

	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/common/logging"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/httpio"
	"github.com/flight/flight/net"
	"github.com/flight/flight/stream"
)

// Exchange is one request and its response, as the code on one goroutine sees them. It is the
// underlying type of engine.Context, whose methods document those of the same names here.
// So no field may be exported.
//
// What runs behind net/http middleware gets a copy, called a branch: see httpmiddleware.go.
type Exchange struct {
	program       *Program
	endpoint      *Endpoint
	request       *http.Request
	received      *http.Request // The request as the caller holds it. The field above may be a copy.
	response      *httpio.Response
	match         *net.Match      // Call ownMatch before changing it.
	lazyLifecycle *lifecycle      // Use it through the lifecycle method, which starts it.
	copies        []*http.Request // Copies of the request, whose uploads net/http will not remove.
	requestState
}

// requestState is the part of an Exchange that is zeroed for each request.
type requestState struct {
	passed           bool // The handler has declined the request.
	needsChecks      bool // An error may have been ignored or the context replaced, so the fast paths are off.
	isBranch         bool
	isLate           bool // This branch began after the commit.
	sharesMatch      bool // A branch, or the exchange that this is a branch of, has the same match.
	hasPathValues    bool
	sharesPathValues bool // The caller's request has the same map of them.

	began       time.Duration   // When the request began, counted from the variable started.
	limitedBody *httpio.Body    // It is nil if the request has no body.
	head        context.Context // It is nil unless the request is HEAD.
	dropped     *droppedError
	conditions  *conditions // It is nil until the handler states one.
	ruleParams  map[string]string
	events      *stream.SSE     // The event stream, while its handler runs.
	innermost   context.Context // The context of the last branch that has returned, for the log.
	contexts
}

// sharedData is what handlers and middleware store for the rest of a request, on any goroutine.
// The lifecycle's mutex guards it.
type sharedData struct {
	values    map[string]any
	id        []string        // The request id, as a header's values.
	logFields *logging.Fields // It is nil until something needs more than the id.
	language  string
	innerBody *httpio.Body // It limits a body that middleware has put in place.
}

// sharedData returns a copy of the request's shared data.
func (x *Exchange) sharedData() sharedData {
	l := x.lifecycle()
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.sharedData
}

// withSharedData calls use with the request's shared data, under the lifecycle's mutex.
func (x *Exchange) withSharedData(use func(*sharedData)) {
	l := x.lifecycle()
	l.mu.Lock()
	defer l.mu.Unlock()
	use(&l.sharedData)
}

// Response returns the response.
func (x *Exchange) Response() *httpio.Response { return x.response }

// Param returns a parameter of the route.
func (x *Exchange) Param(name string) string {
	if value, ok := x.ruleParams[name]; ok {
		return value
	}
	return x.match.Param(name)
}

// Match returns the result of the search.
func (x *Exchange) Match() *net.Match { return x.match }

// ownMatch returns a match that this exchange may change. The match is large, so branches share it until one needs
// to change it.
func (x *Exchange) ownMatch() *net.Match {
	if x.sharesMatch {
		x.match, x.sharesMatch = new(*x.match), false
	}
	return x.match
}

// Query returns the first value of a query parameter.
func (x *Exchange) Query(name string) string {
	return httpheader.QueryValue(x.request.URL.RawQuery, name)
}

// Cookie returns the value of the first cookie of a name.
func (x *Exchange) Cookie(name string) string {
	for value := range httpheader.Cookies(x.request.Header, name) {
		return value
	}
	return ""
}

// Route describes the matched route, and is zero if there is none.
func (x *Exchange) Route() (info links.Info) {
	if route := x.endpoint.Route; route != nil {
		info = route.Info
	}
	return info
}

// Client returns the client's address, and the scheme and host that it has asked for.
func (x *Exchange) Client() net.Client { return x.program.Proxies.Client(x.request) }

// Set keeps a value for the rest of the request.
func (x *Exchange) Set(key string, value any) {
	x.withSharedData(func(g *sharedData) {
		if g.values == nil {
			g.values = map[string]any{}
		}
		g.values[key] = value
	})
}

// Get returns the value that Set has kept, or nil.
func (x *Exchange) Get(key string) (value any) {
	x.withSharedData(func(g *sharedData) { value = g.values[key] })
	return value
}

// setRequest makes r, a copy of the request, the current one, and remembers it for removeUploads.
func (x *Exchange) setRequest(r *http.Request) {
	x.request = r
	if r.ContentLength != 0 {
		x.copies = append(x.copies, r)
	}
}

// ownRequest replaces the request by a copy that may be changed, so that the caller's stays as it was sent.
func (x *Exchange) ownRequest() *http.Request {
	x.setRequest(x.request.WithContext(x.request.Context()))
	return x.request
}

// removeUploads schedules the removal of the temporary files of the request's copies, which net/http does only for
// the original. It must run on the goroutine that has used the copies, when that is done with them.
func (x *Exchange) removeUploads() {
	for _, r := range x.copies {
		x.removeUploadsOf(r)
	}
	clear(x.copies)
	x.copies = x.copies[:0]
}

func (x *Exchange) removeUploadsOf(r *http.Request) {
	if form := r.MultipartForm; form != nil {
		x.lifecycle().atEnd(func() { _ = form.RemoveAll() }) // A file that the handler has moved is gone already.
	}
}
