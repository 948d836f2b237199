package engine

import (
	"context"
	"net/http"
	"time"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/server"
	"github.com/flight/flight/net"
)

// ServeHTTP answers one request. It builds the engine on first use; if that fails, it logs why and answers 500.
func (e *Engine) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p := e.serving.Load()
	if p == nil {
		e.serveUnbuilt(w, r)
		return
	}
	c := e.contexts.Get().(*Context)
	c.begin(p, w, r)
	err := c.protect(p.dispatch)
	if err != nil || c.state.used.Load() {
		c.finish(err)
		return
	}
	c.response.Send()
	e.contexts.Put(c)
}

func (c *Context) begin(p *program, w http.ResponseWriter, r *http.Request) {
	c.program, c.request, c.received, c.endpoint = p, r, r, &p.misses.unmatched
	c.passed, c.hasPathValues = false, false
	c.response.Begin(w, p.config.HoldLimit)
	if r.ContentLength != 0 {
		c.guardBody()
	}
	if r.Method == http.MethodHead {
		c.beginHead()
	}
	if limit := c.stallLimit(); limit > 0 {
		c.beginOnOwnServer(limit)
	}
}

// beginOnOwnServer guards the writes that the server's connections cannot: those of HTTP/2, and of a TLS listener.
func (c *Context) beginOnOwnServer(stall time.Duration) {
	c.response.LeaveSmallLengths()
	if r := c.received; r.ProtoMajor > 1 || r.TLS != nil && server.IsUnguarded(r.Context()) {
		c.response.Guard(r, stall)
		c.atEnd(c.response.GuardEnd)
	}
}

// beginHead ends the request's context as soon as the headers have left, so that a stream is not drained.
func (c *Context) beginHead() {
	ctx, cancel := context.WithCancel(c.Context())
	c.SetContext(ctx)
	c.atEnd(cancel)
	c.response.DropBody(cancel)
}

// stallLimit is zero under a server of the user's own, whose deadlines are the user's to set.
func (c *Context) stallLimit() time.Duration { return time.Duration(c.program.engine.stall.Load()) }

// protect runs a whole request: it is catch that also ends the request if its goroutine exits.
func (c *Context) protect(handler Handler) (err error) {
	returned := false
	defer func() {
		if returned {
			return
		}
		if value := recover(); value != nil {
			err = diag.Recovered(value)
		} else {
			c.exited()
		}
	}()
	if err = handler(c); err != nil {
		err = inspectable(err)
	}
	returned = true
	return err
}

// dispatch finds the request's endpoint, and runs it inside the engine's middleware.
func dispatch(c *Context) error {
	p, r := c.program, c.request
	outcome := p.table.Find(&c.match, r.Method, r.URL)
	if outcome == net.Found {
		short := &p.shortcuts[c.match.Route()]
		c.endpoint, r.Pattern, c.received.Pattern = short.endpoint, short.label, short.label
		if r.ContentLength == 0 {
			return short.run(c)
		}
	} else if outcome == net.NotFound && c.sendBareNotFound() {
		return nil
	} else if err := c.miss(outcome); err != nil {
		return err
	}
	return enter(c)
}

// enter takes a request from its endpoint's CORS policy and body limit into the engine's middleware.
func enter(c *Context) error {
	if c.endpoint.cors != nil {
		c.endpoint.cors.ServeHTTP(c.response, c.request)
	}
	if c.request.ContentLength != 0 {
		c.limitBody()
	}
	return c.program.entry(c)
}

// shortcut is all that a request without a body needs of its endpoint. Shortcuts lie side by
// side, which spares a large table a miss of the processor's cache.
type shortcut struct {
	run      Handler
	endpoint *endpoint
	label    string
}

func (p *program) shortcutTo(end *endpoint) shortcut {
	if end.cors != nil || len(p.layers) > 0 {
		return shortcut{enter, end, end.label}
	}
	return shortcut{end.run, end, end.label}
}

// runEndpoint lies inside the engine's middleware, which so sees the refusal of a body too.
func runEndpoint(c *Context) error {
	if c.request.ContentLength > 0 && c.endpoint.route != nil && c.request.ContentLength > c.bodyLimit() {
		return tooLarge(c.bodyLimit())
	}
	return c.endpoint.run(c)
}

func (c *Context) arriveAt(end *endpoint) {
	c.endpoint, c.hasPathValues = end, false
	c.request.Pattern, c.received.Pattern = end.label, end.label
}
