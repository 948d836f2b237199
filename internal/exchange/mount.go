package exchange

import (
	"context"
	"net/http"
	"net/url"

	"github.com/flight/flight/internal/links"
)

// mountKey holds a *mount in the context of a request that is handed to a mounted handler.
type mountKey struct{}

type mount struct {
	lifecycle  *lifecycle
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
		m := &mount{lifecycle: x.lifecycle(), requestURI: outer.RequestURI, path: stripped.Path, prefix: x.MountedAt(), encoded: x.IsEncodedOutside()}
		if isEngine {
			m.prefix = links.Under(m.prefix, x.match.Before())
		}
		x.lifecycle().retain()
		defer func() { x.request = outer }()
		x.adopt(x.copyWithOwnPathValues(context.WithValue(outer.Context(), mountKey{}, m)))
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
