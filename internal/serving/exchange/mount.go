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

// mount is what a mounted engine needs from the outer request. A handler may also make a new request with the same
// context, so findParent compares requestURI and path to tell the two apart.
type mount struct {
	lifecycle  *lifecycle
	requestURI string   // The outer request's RequestURI.
	path       string   // The path that was passed on, of which middleware may strip more.
	prefix     *url.URL // The path that was stripped for an engine, which its links must include.
	encoded    bool     // Outer middleware compresses, which the handler's writer may hide.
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
			handler.ServeHTTP(x.response, x.request) // An engine answers for an exceeded body limit by itself.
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
