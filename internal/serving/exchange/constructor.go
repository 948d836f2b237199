package exchange

// The container calls BeforeConstructor around each constructor of a scoped service. If middleware can cancel the
// request's context, the constructor must get one that lasts until the commit (see contextshield.go). So while it
// runs, Context and Request return that context, and afterwards the handler's again.

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"
)

// construction records one run of a constructor, and the context that the constructor sees.
type construction struct {
	previous *construction   // A constructor may resolve another service.
	own      context.Context // The request's context.
	visible  context.Context // The context that the constructor sees.
	// request is nil, or a copy of the request with the visible context. Only a constructor with a finish function gets
	// one: libraries keep sessions and forms in the request itself, so all others share the handler's.
	request     *http.Request
	initialBody io.ReadCloser

	tookContext atomic.Bool // The constructor has called c.Context() or c.Request().
	hasEnded    atomic.Bool
}

// BeforeConstructor is called by the container. It returns nil, or a function to call after the constructor.
func (h *host) BeforeConstructor(needs []reflect.Type, hasFinish bool) (after func()) {
	x := (*Exchange)(h)
	if !hasFinish && !x.userCanCancel() {
		return nil
	}
	l := x.lifecycle()
	if hasFinish {
		l.noteWork(hasFinisher)
		x.readBodyAhead() // A slow client must not hold a transaction open.
	}
	mayUseHandlerContext := hasFinish && !slices.Contains(needs, contextType) && !slices.Contains(needs, requestType)
	if !x.userCanCancel() && !slices.Contains(needs, x.program.API.ContextType()) {
		if mayUseHandlerContext {
			l.noteWork(hasFinisherWithoutContext)
		}
		return nil
	}
	return x.beginConstruction(hasFinish, mayUseHandlerContext)
}

// beginConstruction sets the context that a constructor sees, and returns the function to call after it.
func (x *Exchange) beginConstruction(hasFinish, mayUseHandlerContext bool) (after func()) {
	l, own, isShielded := x.lifecycle(), x.request.Context(), x.userCanCancel()
	c := &construction{previous: x.currentConstruction(), own: own, visible: own}
	if isShielded {
		c.visible = x.serviceContext()
	}
	if isShielded && hasFinish {
		c.copyRequest(x)
	}
	l.construction.Store(c)
	return func() {
		c.end(x)
		if mayUseHandlerContext && !c.tookContext.Load() {
			l.noteWork(hasFinisherWithoutContext)
		}
		// If the constructor has called SetContext, middleware must still be able to cancel the handler.
		if isShielded && x.request.Context().Done() != own.Done() {
			x.SetContext(l.linkCancel(x.request.Context(), own, func() error { return context.Cause(own) }))
		}
	}
}

// copyRequest makes the constructor's copy of the request, and arranges for the removal of its uploads.
func (c *construction) copyRequest(x *Exchange) {
	r := x.PlainRequest().WithContext(c.visible)
	c.request, c.initialBody = r, r.Body
	x.lifecycle().atEnd(func() {
		if r.MultipartForm != nil {
			_ = r.MultipartForm.RemoveAll() // A file that the service has moved is gone already.
		}
	})
}

// end ends the construction. If the constructor has parsed the form or replaced the body in its copy of the
// request, the handler's request gets the same.
func (c *construction) end(x *Exchange) {
	r := c.request
	if c.hasEnded.Swap(true) || r == nil {
		return
	}
	parsedForm := r.Form != nil && x.request.Form == nil
	parsedMultipart := r.MultipartForm != nil && x.request.MultipartForm == nil
	if parsedForm || parsedMultipart {
		x.request.Form, x.request.PostForm, x.request.MultipartForm = r.Form, r.PostForm, r.MultipartForm
	}
	if reflect.ValueOf(r.Body).Comparable() && r.Body != c.initialBody {
		x.request.Body = r.Body
	}
}

// currentConstruction returns the construction that is under way on this exchange, or nil.
func (x *Exchange) currentConstruction() *construction {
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

// Request returns the request. A constructor may get a copy with another context.
func (x *Exchange) Request() *http.Request {
	if c := x.currentConstruction(); c != nil {
		c.tookContext.Store(true)
		return cmp.Or(c.request, x.request)
	}
	return x.request
}

// Context returns the request's context or, during a constructor, the context that is meant for it.
func (x *Exchange) Context() context.Context {
	if c := x.currentConstruction(); c != nil {
		c.tookContext.Store(true)
		return c.visible
	}
	return x.request.Context()
}
