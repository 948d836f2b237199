package exchange

import (
	"context"
	"io"
	"net/http"
	"reflect"
	"sync/atomic"
)

// construction stands while scoped services are built under a context that middleware may cancel.
// Meanwhile the exchange shows another context, which lasts until the finish functions have run.
type construction struct {
	own, ctx context.Context // the request's, and the one that is shown
	lent     atomic.Pointer[lentRequest]
}

// lentRequest is a copy of the request with the construction's context. Only a constructor with a finish
// function gets it: libraries keep sessions and forms in the request itself, so all others share the handler's.
type lentRequest struct {
	request *http.Request
	body    io.ReadCloser // as it was lent
}

func (x *Exchange) building() *construction {
	if c := x.shared.construction.Load(); c != nil && c.own.Done() == x.request.Context().Done() {
		return c
	}
	return nil
}

func (x *Exchange) beginConstruction() *construction {
	c := &construction{own: x.request.Context(), ctx: x.serviceContext()}
	x.shared.construction.Store(c)
	return c
}

// endConstruction lets middleware cancel a context that a constructor has set.
func (x *Exchange) endConstruction(c *construction) {
	x.shared.construction.CompareAndSwap(c, nil)
	if x.request.Context().Done() != c.own.Done() {
		x.SetContext(x.end.tie(x.request.Context(), c.own, func() error { return context.Cause(c.own) }))
	}
}

func (x *Exchange) lendCopy() {
	if c := x.building(); c != nil {
		r := x.PlainRequest().WithContext(c.ctx)
		c.lent.Store(&lentRequest{r, r.Body})
		x.end.atEnd(func() {
			if r.MultipartForm != nil {
				_ = r.MultipartForm.RemoveAll() // a file that the service has moved is gone already
			}
		})
	}
}

// takeCopyBack hands on what a constructor has done with the body.
func (x *Exchange) takeCopyBack() {
	c := x.shared.construction.Load()
	if c == nil {
		return
	}
	lent := c.lent.Swap(nil)
	if lent == nil {
		return
	}
	r := lent.request
	if r.Form != nil && x.request.Form == nil || r.MultipartForm != nil && x.request.MultipartForm == nil {
		x.request.Form, x.request.PostForm, x.request.MultipartForm = r.Form, r.PostForm, r.MultipartForm
	}
	if reflect.ValueOf(r.Body).Comparable() && r.Body != lent.body {
		x.request.Body = r.Body
	}
}

// Request gives the request.
func (x *Exchange) Request() *http.Request {
	if c := x.building(); c != nil {
		if lent := c.lent.Load(); lent != nil {
			return lent.request
		}
	}
	return x.request
}

// Context gives the request's context.
func (x *Exchange) Context() context.Context {
	if c := x.building(); c != nil {
		return c.ctx
	}
	return x.request.Context()
}
