package httpio

import (
	"errors"
	"io"
	"net/http"
	"sync"
	"time"
)

// A deadline is renewed before each read or write, so a transfer that moves is never cut, and a
// slow handler is not either. Errors in setting one are dropped: the read or write that follows has them too.

// stallGuard is the source of a Body whose client may stop sending.
type stallGuard struct {
	source io.Reader
	limit  time.Duration
	// An HTTP/2 deadline ends the stream even while nobody reads. An HTTP/1 one stays set, for
	// net/http's own reading of what the handler has left, and is cleared by net/http at the body's end.
	isHTTP2 bool

	mu           sync.Mutex
	control      *http.ResponseController // nil when the body or the request has ended
	manual       bool                     // the handler or the server has set a deadline of its own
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

// Leave comes when the handler has returned. It ends any pause, since net/http may now wait for the rest of the body. b may be nil.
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

// renew returns net/http the full time for reading what the handler has left, however slow the handler was. b may be nil.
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

// beforeFlush comes before a flush. If the body can still be read after that, the two are a dialogue. b may be nil.
func (b *Body) beforeFlush() {
	if b != nil && (b.request.ProtoMajor > 1 || b.duplex.Load()) {
		b.AllowPauses()
	}
	b.renew()
}

// AllowPauses lifts the limit on a stall for Read, here and in the engines around this one. b may be nil.
func (b *Body) AllowPauses() { b.eachGuard((*stallGuard).allowPauses) }

// EndPauses makes those reads fail from now on. b may be nil.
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

// bodyControl shows a Body what a handler asks of http.ResponseController.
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

// read is told whether the handler itself is reading. Every other wait for the body has a limit, whatever the route.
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

// apply needs the mutex.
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
