package exchange

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"
)

// construction records one run of a constructor, for which the exchange shows another context than the
// handler will get. It is needed under a context that middleware may cancel before the commit.
type construction struct {
	previous *construction   // A constructor may resolve another service.
	own      context.Context // The request's context.
	shown    context.Context
	// lent is nil, or a copy of the request with the shown context. Only a constructor with a finish function gets
	// one: libraries keep sessions and forms in the request itself, so all others share the handler's.
	lent     *http.Request
	lentBody io.ReadCloser

	tookContext atomic.Bool // The constructor has called c.Context() or c.Request().
	hasEnded    atomic.Bool
}

// BeforeConstructor is called by the container. It returns nil, or a function to call after the constructor.
func (h *host) BeforeConstructor(needs []reflect.Type, hasFinish bool) (after func()) {
	x := (*Exchange)(h)
	if !hasFinish && !x.mayEndEarly() {
		return nil
	}
	l := x.lifecycle()
	if hasFinish {
		l.noteWork(hasFinisher)
		x.readBodyAhead() // A slow client must not hold a transaction open.
	}
	mayUseHandlers := hasFinish && !slices.Contains(needs, contextType) && !slices.Contains(needs, requestType)
	if !x.mayEndEarly() && !slices.Contains(needs, x.program.API.ContextType()) {
		if mayUseHandlers {
			l.noteWork(hasFinisherWithoutContext)
		}
		return nil
	}
	return x.beginConstruction(hasFinish, mayUseHandlers)
}

func (x *Exchange) beginConstruction(hasFinish, mayUseHandlers bool) (after func()) {
	l, own, isShielded := x.lifecycle(), x.request.Context(), x.mayEndEarly()
	c := &construction{previous: x.building(), own: own, shown: own}
	if isShielded {
		c.shown = x.serviceContext()
	}
	if isShielded && hasFinish {
		c.lend(x)
	}
	l.construction.Store(c)
	return func() {
		c.end(x)
		if mayUseHandlers && !c.tookContext.Load() {
			l.noteWork(hasFinisherWithoutContext)
		}
		if isShielded && x.request.Context().Done() != own.Done() { // Middleware can still cancel a context that the constructor has set.
			x.SetContext(l.tie(x.request.Context(), own, func() error { return context.Cause(own) }))
		}
	}
}

func (c *construction) lend(x *Exchange) {
	r := x.PlainRequest().WithContext(c.shown)
	c.lent, c.lentBody = r, r.Body
	x.lifecycle().atEnd(func() {
		if r.MultipartForm != nil {
			_ = r.MultipartForm.RemoveAll() // A file that the service has moved is gone already.
		}
	})
}

// end hands on what the constructor has done with the body of its copy of the request.
func (c *construction) end(x *Exchange) {
	r := c.lent
	if c.hasEnded.Swap(true) || r == nil {
		return
	}
	if r.Form != nil && x.request.Form == nil || r.MultipartForm != nil && x.request.MultipartForm == nil {
		x.request.Form, x.request.PostForm, x.request.MultipartForm = r.Form, r.PostForm, r.MultipartForm
	}
	if reflect.ValueOf(r.Body).Comparable() && r.Body != c.lentBody {
		x.request.Body = r.Body
	}
}

// building returns the construction that is under way on this exchange, or nil.
func (x *Exchange) building() *construction {
	if x.isIdle() {
		return nil
	}
	for c := x.lifecycle().construction.Load(); c != nil; c = c.previous {
		if !c.hasEnded.Load() && c.own.Done() == x.request.Context().Done() {
			return c
		}
	}
	return nil
}

// Request returns the request.
func (x *Exchange) Request() *http.Request {
	if c := x.building(); c != nil {
		c.tookContext.Store(true)
		return cmp.Or(c.lent, x.request)
	}
	return x.request
}

// Context returns the request's context.
func (x *Exchange) Context() context.Context {
	if c := x.building(); c != nil {
		c.tookContext.Store(true)
		return c.shown
	}
	return x.request.Context()
}
