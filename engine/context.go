package engine

import (
	"context"
	"net/http"
	"slices"

	"github.com/flight/flight/internal/header"
	"github.com/flight/flight/internal/wire"
	"github.com/flight/flight/net"
	"github.com/flight/flight/stream"
)

const splat = "*"

// Context is one request and its response. It is pooled, and valid until the handler returns;
// strings taken from it stay valid for good. It is an io.Writer, and not a context.Context.
type Context struct {
	program  *program
	endpoint *endpoint
	request  *http.Request
	received *http.Request // as the caller holds it; request may be a copy
	response *wire.Response
	state    *state

	passed        bool              // the handler has declined the request
	ruleParams    map[string]string // what a custom rule has parsed
	hasPathValues bool
	events        *stream.SSE     // while its handler runs
	behindBridge  bool            // this is a copy, for the far side of a bridge
	copies        []*http.Request // of the request, whose uploads net/http will not remove
	match         net.Match
}

func newContext() *Context {
	return &Context{response: new(wire.Response), state: new(state)}
}

// Response is the held response. See [net.Response].
type Response = net.Response

// Request gives the request.
func (c *Context) Request() *http.Request { return c.request }

// Response gives the response.
func (c *Context) Response() Response { return c.response }

// Context gives the request's context.
func (c *Context) Context() context.Context { return c.request.Context() }

// SetContext replaces the request's context for what runs from now on. Derive it from [Context.Context].
func (c *Context) SetContext(ctx context.Context) {
	c.request = c.request.WithContext(ctx)
	if c.request.ContentLength != 0 {
		c.use()
		c.copies = append(slices.Clip(c.copies), c.request)
	}
}

// Header gives the response's headers.
func (c *Context) Header() http.Header { return c.response.Header() }

// Param gives a parameter of the route, decoded; else its default; else "".
func (c *Context) Param(name string) string {
	if value, ok := c.ruleParams[name]; ok {
		return value
	}
	return c.match.Param(name)
}

// Splat gives what the route's wildcard took, decoded.
func (c *Context) Splat() string { return c.match.Splat() }

// Query gives the first value of a query parameter, or "".
func (c *Context) Query(name string) string { return header.QueryValue(c.request.URL.RawQuery, name) }

// Route describes the matched route, and is zero if there is none. Its slices must not be changed.
func (c *Context) Route() RouteInfo { return c.endpoint.info }

// Set keeps a value for the rest of the request.
func (c *Context) Set(key string, value any) {
	s := c.use()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.values == nil {
		s.values = map[string]any{}
	}
	s.values[key] = value
}

// Get gives the value that Set has kept, or nil.
func (c *Context) Get(key string) any {
	c.state.mu.Lock()
	defer c.state.mu.Unlock()
	return c.state.values[key]
}

// removeUploads does for this Context's copies of the request what net/http does only for the original.
// It runs on the goroutine that has used them, when that is done with them.
func (c *Context) removeUploads() {
	for _, r := range c.copies {
		if form := r.MultipartForm; form != nil {
			c.atEnd(func() { _ = form.RemoveAll() }) // a file that the handler has moved is gone already
		}
	}
	c.copies = nil
}
