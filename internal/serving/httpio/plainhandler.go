package httpio

// A plain handler is one that was written for net/http, such as a reverse proxy. It expects its headers to be
// final at its first write, and is unaware of the CORS headers that the engine has set. This file makes up for
// both.

import "net/http"

// plainHandler is the state that a response keeps for a plain handler.
type plainHandler struct {
	isWriting bool // BeginPlainHandler has been called.
	// hasOrigin and hasCredentials say which of the two CORS headers below were set before the handler ran.
	hasOrigin, hasCredentials bool
	// earlyTrailers are the declared trailers that had a value when net/http would have fixed the headers. It is nil until then.
	earlyTrailers http.Header
}

const (
	allowOrigin      = "Access-Control-Allow-Origin"
	allowCredentials = "Access-Control-Allow-Credentials"
)

// BeginPlainHandler must be called before a plain handler runs.
func (r *Response) BeginPlainHandler() {
	header := r.headers()
	r.plain = plainHandler{isWriting: true, hasOrigin: header[allowOrigin] != nil, hasCredentials: header[allowCredentials] != nil}
}

// keepOneOrigin drops the allowed origin that a proxy has added from its upstream, since browsers refuse two.
func (r *Response) keepOneOrigin() {
	origins, credentials := r.header[allowOrigin], r.header[allowCredentials]
	if len(origins) < 2 {
		return
	}
	r.header[allowOrigin] = origins[:1:1]
	delete(r.header, allowCredentials)
	if r.plain.hasCredentials && len(credentials) > 0 {
		r.header[allowCredentials] = credentials[:1:1]
	}
}

// noteEarlyTrailers records the declared trailers that have a value at a plain handler's first write. net/http
// sends those both as headers and as trailers.
func (r *Response) noteEarlyTrailers() {
	if !r.plain.isWriting || r.plain.earlyTrailers != nil || r.header["Trailer"] == nil {
		return
	}
	r.plain.earlyTrailers = cutDeclaredTrailers(r.header.Clone())
}
