package httpio

import "net/http"

// guest is what a response must know of a handler that was written for net/http.
type plainHandler struct {
	isWriting bool
	// hasOrigin says that the response had an allowed origin before that handler, and hasCredentials that it allowed those too.
	hasOrigin, hasCredentials bool
	// earlyTrailers are the declared trailers that had a value when net/http would have fixed the headers. It is nil until then.
	earlyTrailers http.Header
}

const (
	allowOrigin      = "Access-Control-Allow-Origin"
	allowCredentials = "Access-Control-Allow-Credentials"
)

// BeginPlainHandler comes before a handler that was written for net/http.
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

// noteEarlyTrailers lets a field be both a header and a trailer, as net/http does.
func (r *Response) noteEarlyTrailers() {
	if !r.plain.isWriting || r.plain.earlyTrailers != nil || r.header["Trailer"] == nil {
		return
	}
	r.plain.earlyTrailers = cutDeclaredTrailers(r.header.Clone())
}
