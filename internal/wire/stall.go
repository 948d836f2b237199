package wire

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
	io.Reader
	limit time.Duration
	// An HTTP/2 deadline ends the stream even while nobody reads. An HTTP/1 one stays set, for
	// net/http's own reading of what the handler has left, and is cleared by net/http at the body's end.
	isStream bool

	mu      sync.Mutex
	control *http.ResponseController // nil when the body or the request has ended
	manual  bool                     // the handler or the server has set a deadline of its own
}

// Guard makes reading fail when the client sends nothing for a time. Call End when the request has ended.
func (b *Body) Guard(w *Response, r *http.Request, limit time.Duration) {
	b.guard = &stallGuard{Reader: b.source, limit: limit, isStream: r.ProtoMajor > 1, control: http.NewResponseController(w.out)}
	if server := serverOf(r); server != nil {
		b.guard.manual = server.ReadTimeout > 0
	}
	w.bodyGuard = b.guard
	b.guard.renew()
}

func serverOf(r *http.Request) *http.Server {
	server, _ := r.Context().Value(http.ServerContextKey).(*http.Server)
	return server
}

// renew gives net/http the full time for reading what the handler has left, however slow the handler was.
func (g *stallGuard) renew() {
	if g != nil && !g.isStream {
		g.setDeadline(time.Now().Add(g.limit))
	}
}

// ownReadDeadline shows a stallGuard the deadline that a handler sets.
type ownReadDeadline struct {
	http.ResponseWriter
	guard *stallGuard
}

func (w ownReadDeadline) SetReadDeadline(deadline time.Time) error {
	w.guard.mu.Lock()
	defer w.guard.mu.Unlock()
	w.guard.manual = !deadline.IsZero()
	return http.NewResponseController(w.ResponseWriter).SetReadDeadline(deadline)
}

func (w ownReadDeadline) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// End keeps a goroutine that still reads the body from touching a connection that serves another request.
func (b *Body) End() {
	if b.guard != nil {
		b.guard.end()
	}
}

func (g *stallGuard) Read(p []byte) (int, error) {
	g.setDeadline(time.Now().Add(g.limit))
	n, err := g.Reader.Read(p)
	// Past the body's end net/http watches the connection, and would take a deadline for the client's leaving.
	if g.isStream || errors.Is(err, io.EOF) || errors.Is(err, http.ErrBodyReadAfterClose) {
		g.setDeadline(time.Time{})
	}
	if err != nil {
		g.end()
	}
	return n, err
}

func (g *stallGuard) setDeadline(deadline time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.control != nil && !g.manual {
		_ = g.control.SetReadDeadline(deadline)
	}
}

func (g *stallGuard) end() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.control = nil
}
