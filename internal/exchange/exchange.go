package exchange

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flight/flight/internal/header"
	"github.com/flight/flight/internal/links"
	"github.com/flight/flight/internal/wire"
	"github.com/flight/flight/net"
	"github.com/flight/flight/stream"
)

// Exchange is one request and its response, as the code on one goroutine sees them. It is the
// underlying type of engine.Context, whose methods document those of the same names here.
// So no field may be exported.
//
// What runs behind net/http middleware gets a copy, called a branch: see httpmiddleware.go.
type Exchange struct {
	program  *Program
	endpoint *Endpoint
	request  *http.Request
	received *http.Request // as the caller holds it; request may be a copy
	response *wire.Response
	end      *ending
	shared   *shared
	match    *net.Match // to change it, call ownMatch

	passed        bool // the handler has declined the request
	hasPathValues bool
	notes
}

// notes are what few requests have. Whoever sets one also calls ending.use, so that it is cleared.
type notes struct {
	watchful    bool // Next has more to do than to call the handler
	isBranch    bool
	sharesMatch bool // with a branch, or with the exchange that this is a branch of
	isLate      bool // this branch began when the finish functions had run
	dropped     *droppedError
	validators  header.Validators
	ruleParams  map[string]string
	events      *stream.SSE     // while its handler runs
	copies      []*http.Request // of the request, whose uploads net/http will not remove
	value       valueWriter
	innermost   context.Context // of the last branch that has returned, for the log
	contexts
}

// shared is what a request gathers on its way. All of its branches see it, on any goroutine.
type shared struct {
	body         *wire.Body    // set as the request opens, if it has one
	began        time.Duration // since started
	headEnded    atomic.Bool
	hasRefusal   atomic.Bool
	headStopped  atomic.Bool // and the handler has given up for that
	construction atomic.Pointer[construction]

	mu sync.Mutex
	gathered

	parsing sync.Mutex // held while the form is read
	form    *parsedForm
}

type gathered struct {
	values    map[string]any
	id        []string // one, as a header has it
	language  string
	innerBody *wire.Body // around what middleware has put in body's place
	refusal   error      // from a method that has no error to return
}

// refused spares most requests the lock.
func (s *shared) refused() error {
	if !s.hasRefusal.Load() {
		return nil
	}
	return s.read().refusal
}

func (s *shared) read() gathered {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.gathered
}

// gather changes what is shared.
func (x *Exchange) gather(change func(*gathered)) {
	x.end.use()
	x.shared.mu.Lock()
	defer x.shared.mu.Unlock()
	change(&x.shared.gathered)
}

// clear readies the root exchange for another request.
func (x *Exchange) clear() {
	s := x.shared
	if clear(s.values); s.refusal != nil {
		s.hasRefusal.Store(false)
	}
	s.body, s.form, s.gathered = nil, nil, gathered{values: s.values}
	if s.headEnded.Load() {
		s.headEnded.Store(false)
		s.headStopped.Store(false)
	}
	x.notes = notes{copies: x.copies}
}

// Response gives the response.
func (x *Exchange) Response() *wire.Response { return x.response }

// Param gives a parameter of the route.
func (x *Exchange) Param(name string) string {
	if value, ok := x.ruleParams[name]; ok {
		return value
	}
	return x.match.Param(name)
}

// Match gives the result of the search.
func (x *Exchange) Match() *net.Match { return x.match }

// ownMatch comes before a change to the match, which is too large to copy for every branch.
func (x *Exchange) ownMatch() *net.Match {
	if x.sharesMatch {
		x.match, x.sharesMatch = new(*x.match), false
	}
	return x.match
}

// Query gives the first value of a query parameter.
func (x *Exchange) Query(name string) string { return header.QueryValue(x.request.URL.RawQuery, name) }

// Cookie gives the value of the first cookie of a name.
func (x *Exchange) Cookie(name string) string {
	for value := range header.Cookies(x.request.Header, name) {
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

// Client says who has sent the request, and to where.
func (x *Exchange) Client() net.Client { return x.program.Proxies.Client(x.request) }

// Set keeps a value for the rest of the request.
func (x *Exchange) Set(key string, value any) {
	x.gather(func(g *gathered) {
		if g.values == nil {
			g.values = map[string]any{}
		}
		g.values[key] = value
	})
}

// Get gives the value that Set has kept, or nil.
func (x *Exchange) Get(key string) any {
	x.shared.mu.Lock()
	defer x.shared.mu.Unlock()
	return x.shared.values[key]
}

// adopt makes a copy of the request the current one.
func (x *Exchange) adopt(r *http.Request) {
	if x.request = r; r.ContentLength != 0 {
		x.end.use()
		x.copies = append(x.copies, r)
	}
}

// ownRequest gives a copy to change, so that the caller's request stays as it was sent.
func (x *Exchange) ownRequest() *http.Request {
	x.adopt(x.request.WithContext(x.request.Context()))
	return x.request
}

// removeUploads does for the copies of the request what net/http does only for the original.
// It runs on the goroutine that has used them, when that is done with them.
func (x *Exchange) removeUploads() {
	for _, r := range x.copies {
		x.end.removeUploadsOf(r)
	}
	clear(x.copies)
	x.copies = x.copies[:0]
}

func (e *ending) removeUploadsOf(r *http.Request) {
	if form := r.MultipartForm; form != nil {
		e.atEnd(func() { _ = form.RemoveAll() }) // a file that the handler has moved is gone already
	}
}
