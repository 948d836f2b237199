package engine

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/wire"
)

// state is what a request gathers on its way. All Contexts of one request share it, on any goroutine.
// A plain request never touches it, and so has nothing to finish.
type state struct {
	used      atomic.Bool
	escaped   atomic.Bool // net/http middleware has seen the request, so nothing of it may be pooled
	abandoned atomic.Bool // a handler was still running when its middleware returned
	scope     container.Scope
	body      *wire.Body
	innerBody atomic.Pointer[wire.Body] // around what middleware has put in body's place
	form      atomic.Pointer[parsedForm]
	unheeded  atomic.Pointer[unheeded]
	language  atomic.Pointer[string]
	id        atomic.Pointer[string]
	began     time.Time             // for the access log
	refusal   atomic.Pointer[error] // from a method that has no error to return

	mu       sync.Mutex
	values   map[string]any
	cleanups []func()
	ended    bool
}

// use gives the state, and notes that the request must finish it.
func (c *Context) use() *state {
	if !c.state.used.Load() && c.state.used.CompareAndSwap(false, true) {
		c.program.engine.servers.Enter()
	}
	return c.state
}

// atEnd runs fn when the request is over, or at once if it is.
func (c *Context) atEnd(fn func()) {
	s := c.use()
	s.mu.Lock()
	ended := s.ended
	if !ended {
		s.cleanups = append(s.cleanups, fn)
	}
	s.mu.Unlock()
	if ended {
		fn()
	}
}

// end runs the cleanups, and reports whether the state is ready for another request.
func (s *state) end() (reusable bool) {
	s.mu.Lock()
	s.ended = true
	s.mu.Unlock()
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
	if s.escaped.Load() {
		return false
	}
	s.reset()
	return true
}

// reset looks before it stores, since most requests have set little and an atomic store is dear.
func (s *state) reset() {
	clear(s.values)
	clear(s.cleanups)
	s.cleanups, s.ended, s.body = s.cleanups[:0], false, nil
	if s.innerBody.Load() != nil {
		s.innerBody.Store(nil)
	}
	if s.form.Load() != nil {
		s.form.Store(nil)
		s.refusal.Store(nil) // only a form gives one
	}
	if s.language.Load() != nil {
		s.language.Store(nil)
	}
	if s.unheeded.Load() != nil {
		s.unheeded.Store(nil)
	}
	if s.id.Load() != nil {
		s.id.Store(nil)
	}
	s.scope.Reset()
	s.used.Store(false)
}
