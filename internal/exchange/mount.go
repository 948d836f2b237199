package exchange

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/flight/flight/internal/links"
)

// mountKey holds a *mount in the context of a request that is handed to a mounted handler.
type mountKey struct{}

type mount struct {
	end        *ending
	requestURI string   // tells the request itself from another that a handler makes with its context
	path       string   // so does this: middleware may only strip more of it
	prefix     *url.URL // the path that has been stripped for an engine, whose links must come back
	encoded    bool     // middleware outside compresses, which the handler's writer may hide
}

// Mount hands a request to a handler, with the route's prefix stripped from its path.
func Mount(handler http.Handler, isEngine bool) Handler {
	return func(x *Exchange) error {
		outer := x.PlainRequest()
		stripped, rest := *outer.URL, x.match.Rest()
		stripped.Path, stripped.RawPath = rest.Path, rest.RawPath
		m := &mount{end: x.end, requestURI: outer.RequestURI, path: stripped.Path, prefix: x.MountedAt(), encoded: x.IsEncodedOutside()}
		if isEngine {
			m.prefix = links.Under(m.prefix, x.match.Before())
		}
		x.end.escape()
		defer func() { x.request = outer }()
		x.adopt(outer.WithContext(context.WithValue(outer.Context(), mountKey{}, m)))
		x.ownPathValues() // the handler may set its own
		x.request.URL = &stripped
		x.response.Sniff() // it was written for net/http, and may rely on that
		handler.ServeHTTP(x.response, x.request)
		return nil
	}
}

// MountedAt gives the path that outer engines have stripped, or nil.
func (x *Exchange) MountedAt() *url.URL {
	if m, ok := x.request.Context().Value(mountKey{}).(*mount); ok {
		return m.prefix
	}
	return nil
}

// IsEncodedOutside reports whether middleware, of this engine or of one that mounts it, compresses whatever is written.
func (x *Exchange) IsEncodedOutside() bool {
	m, _ := x.request.Context().Value(mountKey{}).(*mount)
	return m != nil && m.encoded || x.response.IsEncodedOutside()
}

// findOuter gives the request of another engine that this one is a part of, or nil. It is found through the
// writer or, past middleware that hides that, through a mount. One that has succeeded already is no longer of concern.
func (e *ending) findOuter() *ending {
	outer, _ := e.root.response.OuterOwner().(*ending)
	if r := e.root.received; outer == nil {
		m, _ := r.Context().Value(mountKey{}).(*mount)
		if m == nil || m.requestURI != r.RequestURI || !strings.HasSuffix(m.path, r.URL.Path) {
			return nil
		}
		outer = m.end
	}
	outer.mu.Lock()
	defer outer.mu.Unlock()
	if outer.sealed && outer.outcome == nil {
		return nil
	}
	return outer
}

// clientContext gives the context that the outermost engine has got, which no middleware of its mounts can cancel.
func (e *ending) clientContext() context.Context {
	if outer := e.findOuter(); outer != nil {
		return outer.clientContext()
	}
	return e.root.received.Context()
}

// distrustingMount treats net/http middleware between a mount and this engine as it treats its own.
func distrustingMount(next Handler) Handler {
	return func(x *Exchange) error {
		outer := x.end.findOuter()
		if outer == nil {
			return next(x)
		}
		x.distrustContext()
		x.trusted = outer.clientContext()
		return x.Next(next)
	}
}

// adopt takes over the finish functions and the log line of a mounted engine's request. If it is
// too late for that, it reports false, and passes its failure on.
func (e *ending) adopt(inner *ending) bool {
	e.use()
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.sealed {
		if e.outcome != nil {
			inner.inherit(e)
		}
		return false
	}
	e.mounted = append(e.mounted, inner)
	if inner.hasFinishers.Load() {
		e.hasFinishers.Store(true)
	}
	return true
}

// inherit takes the status and the failure of the request outside. A third engine, mounted in this one, may be reading them.
func (e *ending) inherit(outer *ending) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.status, e.outcome = outer.status, cmp.Or(e.outcome, outer.outcome)
}
