package httpio

// A client stalls when it sends or accepts nothing for a time. This file detects that for the request's body, and
// stallwrite.go for the response. A deadline is renewed before each read or write, so neither a slow transfer nor
// a slow handler is cut off. An error in setting a deadline is ignored, since the read or write that follows fails
// too.
//
// The client of a stream may pause for any time, so AllowPauses removes the limit from the handler's own reads.

import (
	"errors"
	"io"
	"net/http"
	"sync"
	"time"
)

// stallGuard reads a request's body under a deadline that it renews.
type stallGuard struct {
	source io.Reader
	limit  time.Duration
	// An HTTP/2 deadline ends the stream even while nobody reads. An HTTP/1 one stays set, for
	// net/http's own reading of what the handler has left, and is cleared by net/http at the body's end.
	isHTTP2 bool

	mu           sync.Mutex               // It guards the fields below.
	control      *http.ResponseController // It is nil once the body or the request has ended.
	manual       bool                     // The handler or the server has set a deadline of its own.
	allowsPauses bool                     // The body is a stream, so the handler's own reads may wait for any time.
	isReading    bool                     // One of the handler's own reads is running.
	isStopping   bool                     // The engine is shutting down, so such reads fail.
}

// Guard makes reading fail when the client sends nothing for a time. Call End when the request has ended.
func (b *Body) Guard(w *Response, limit time.Duration) {
	b.guard = &stallGuard{source: b.source, limit: limit, isHTTP2: b.request.ProtoMajor > 1, control: http.NewResponseController(w.out)}
	if server := serverOf(b.request); server != nil {
		b.guard.manual = server.ReadTimeout > 0
	}
	b.renew()
}

// AfterHandler must be called when the handler has returned. It restores the limit after any pause, since net/http
// may now wait for the rest of the body, and calls End. b may be nil.
func (b *Body) AfterHandler() {
	if b == nil || b.guard == nil {
		return
	}
	b.guard.mu.Lock()
	allowedPauses := b.guard.allowsPauses
	b.guard.isReading = false
	b.guard.mu.Unlock()
	if allowedPauses {
		b.guard.renew()
	}
	b.End()
}

// IsGuarded reports whether a deadline on the body is the engine's limit on a stall, and not anybody else's.
func (b *Body) IsGuarded() bool {
	if b.guard == nil {
		return false
	}
	b.guard.mu.Lock()
	defer b.guard.mu.Unlock()
	return !b.guard.manual && !b.guard.isStopping
}

func serverOf(r *http.Request) *http.Server {
	server, _ := r.Context().Value(http.ServerContextKey).(*http.Server)
	return server
}

// renew restarts the deadline, so that net/http has the full time to read what the handler has left, however slow
// the handler was. b may be nil.
func (b *Body) renew() {
	if b != nil && b.guard != nil {
		b.guard.renew()
	}
}

func (g *stallGuard) renew() {
	if !g.isHTTP2 {
		g.setDeadline(time.Now().Add(g.limit))
	}
}

// beforeFlush allows pauses if the body can still be read after the flush, since the client may then wait for the
// response before it sends more. b may be nil.
func (b *Body) beforeFlush() {
	if b != nil && (b.request.ProtoMajor > 1 || b.duplex.Load()) {
		b.AllowPauses()
	}
	b.renew()
}

// AllowPauses lifts the limit on a stall for Read, here and in the engines around this one. b may be nil.
func (b *Body) AllowPauses() { b.eachGuard((*stallGuard).allowPauses) }

// EndPauses makes the handler's reads fail from now on, for shutdown. b may be nil.
func (b *Body) EndPauses() { b.eachGuard((*stallGuard).stop) }

func (b *Body) eachGuard(do func(*stallGuard)) {
	for ; b != nil; b, _ = b.source.(*Body) {
		if b.guard != nil {
			do(b.guard)
		}
	}
}

func (g *stallGuard) allowPauses() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.allowsPauses = true
	if g.isReading {
		g.apply(time.Time{})
	}
}

func (g *stallGuard) stop() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.isStopping = true
	if g.isReading {
		g.apply(time.Now())
	}
}

// End keeps a goroutine that still reads the body from touching a connection that serves another request. b may be nil.
func (b *Body) End() {
	if b != nil && b.guard != nil {
		b.guard.end()
	}
}

// bodyControl is the writer that Response.Unwrap returns. It lets the Body see what a handler sets through
// http.ResponseController.
type bodyControl struct {
	http.ResponseWriter
	body *Body
}

func (w bodyControl) SetReadDeadline(deadline time.Time) error {
	if guard := w.body.guard; guard != nil {
		guard.mu.Lock()
		defer guard.mu.Unlock()
		guard.manual = !deadline.IsZero()
	}
	return http.NewResponseController(w.ResponseWriter).SetReadDeadline(deadline)
}

func (w bodyControl) EnableFullDuplex() error {
	w.body.duplex.Store(true)
	return http.NewResponseController(w.ResponseWriter).EnableFullDuplex()
}

func (w bodyControl) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// read reads under the deadline. Only a read by the handler may pause: any other has a limit, whatever the route.
func (g *stallGuard) read(p []byte, byHandler bool) (int, error) {
	g.setReading(byHandler)
	g.setDeadline(time.Now().Add(g.limit))
	n, err := g.source.Read(p)
	g.setReading(false)
	// Past the body's end net/http watches the connection, and would take a deadline for the client's leaving.
	if g.isHTTP2 || errors.Is(err, io.EOF) || errors.Is(err, http.ErrBodyReadAfterClose) {
		g.setDeadline(time.Time{})
	}
	if err != nil {
		g.end()
	}
	return n, err
}

func (g *stallGuard) setReading(isReading bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.isReading = isReading
}

func (g *stallGuard) setDeadline(deadline time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.isReading && g.isStopping:
		deadline = time.Now()
	case g.isReading && g.allowsPauses:
		deadline = time.Time{}
	}
	g.apply(deadline)
}

// apply sets the read deadline, unless the guard has ended or another deadline is in force. g.mu must be held.
func (g *stallGuard) apply(deadline time.Time) {
	if g.control != nil && !g.manual {
		_ = g.control.SetReadDeadline(deadline)
	}
}

func (g *stallGuard) end() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.control = nil
}
