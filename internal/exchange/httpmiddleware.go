package exchange

import (
	"net/http"
	"sync"
)

// HTTPMiddleware is one use of net/http middleware.
type HTTPMiddleware struct {
	build func() http.Handler // once, for all routes: the way on travels in the request's context
}

// NewHTTPMiddleware takes a function that gives nil if the middleware does.
func NewHTTPMiddleware(wrap func(http.Handler) http.Handler) *HTTPMiddleware {
	m := &HTTPMiddleware{}
	m.build = sync.OnceValue(func() http.Handler { return wrap(http.HandlerFunc(m.serveNext)) })
	return m
}

// HTTPLayer is an HTTPMiddleware in its place before a Handler.
type HTTPLayer struct {
	of        *HTTPMiddleware
	handler   http.Handler
	next      Handler
	neighbour *HTTPLayer // that next begins with, or nil
}

// Before puts the middleware before next, which may begin with another layer. It gives nil if the middleware gave no handler.
func (m *HTTPMiddleware) Before(next Handler, neighbour *HTTPLayer) *HTTPLayer {
	if m.build() == nil {
		return nil
	}
	if again, _ := neighbour.find(m); again != nil { // a fork could not tell its two places apart
		neighbour = nil
	}
	return &HTTPLayer{m, m.build(), next, neighbour}
}

// find gives m's layer, and its place among l and those neighbours that one fork has room for.
func (l *HTTPLayer) find(m *HTTPMiddleware) (_ *HTTPLayer, place int) {
	for ; l != nil && place < layersOfAFork; l, place = l.neighbour, place+1 {
		if l.of == m {
			return l, place
		}
	}
	return nil, 0
}

// Run takes a request through the layer.
func (l *HTTPLayer) Run(x *Exchange) (err error) {
	f := x.fork(l)
	defer func() { err = x.resume(f.join(0, &f.request)) }() // also if the middleware panics, for its uploads
	l.handler.ServeHTTP(x.response, &f.request)
	return nil
}

// serveNext is the handler that the middleware wraps.
func (m *HTTPMiddleware) serveNext(w http.ResponseWriter, r *http.Request) {
	f, ok := r.Context().Value(m).(*fork)
	if !ok {
		panic("flight: a middleware replaced the request's context by one that is not derived from it")
	}
	if l, place := f.first.find(m); l.neighbour != nil && f.mayShare(place, w, r) {
		f.serveNeighbour(place, l.neighbour, r)
	} else {
		f.serveBranch(place, l.next, w, r)
	}
}

// resume takes up the exchange that middleware was called from, where the code behind it has got to.
func (x *Exchange) resume(result passageResult) error {
	if result.innermost != nil {
		x.innermost = result.innermost
	}
	if branch := result.branch; branch != nil {
		if x.passed = branch.passed; branch.endpoint != x.endpoint {
			x.forgetPathValues()
			x.match, x.ruleParams = branch.match, branch.ruleParams
			x.arriveAt(branch.endpoint)
		}
	}
	return result.err
}
