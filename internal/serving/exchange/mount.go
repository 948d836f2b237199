package exchange

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/flight/flight/internal/routing/links"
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

// Mount hands a request to a handler. Unless it keeps the route's prefix, that is stripped from the path.
func Mount(handler http.Handler, isEngine, keepsPrefix bool) Handler {
	return func(x *Exchange) error {
		outer := x.PlainRequest()
		target, prefix := outer.URL, x.MountedAt()
		if !keepsPrefix {
			target = stripped(outer.URL, x.match.Rest())
		}
		if isEngine && !keepsPrefix {
			prefix = links.Under(prefix, x.match.Before())
		}
		m := &mount{lifecycle: x.lifecycle(), requestURI: outer.RequestURI, path: target.Path, prefix: prefix, encoded: x.IsEncodedOutside()}
		x.lifecycle().retain()
		defer func() { x.request = outer }()
		x.setRequest(x.copyWithOwnPathValues(context.WithValue(outer.Context(), mountKey{}, m)))
		x.request.URL = new(*target)
		x.response.Sniff() // It was written for net/http, and may rely on that.
		if isEngine {
			x.response.BeginPlainHandler()
			handler.ServeHTTP(x.response, x.request) // It answers for a broken limit in its own way.
			return nil
		}
		return x.servePlain(handler, x.request)
	}
}

// stripped returns a URL with only the rest of its path, escaped as the client has sent it.
func stripped(whole, rest *url.URL) *url.URL {
	u := *whole
	u.Path, u.RawPath = rest.Path, rest.RawPath
	prefix, isRest := strings.CutSuffix(whole.Path, rest.Path)
	if decoded, err := url.PathUnescape(whole.RawPath); !isRest || err != nil || decoded != whole.Path {
		return &u
	}
	raw := whole.RawPath
	for range len(prefix) {
		if raw[0] == '%' {
			raw = raw[len("%2F"):]
		} else {
			raw = raw[1:]
		}
	}
	if strings.HasPrefix(raw, "/") { // An empty rest is given a slash, which may be an escaped one of the prefix.
		u.RawPath = raw
	}
	return &u
}

// MountedAt returns the path that outer engines have stripped, or nil.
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
