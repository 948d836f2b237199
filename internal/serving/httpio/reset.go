package httpio

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/httpheader"
)

// bodyHeaders describe one particular body, and would be wrong for the one that replaces it.
var bodyHeaders = []string{
	"Accept-Ranges", "Content-Digest", "Content-Disposition", "Content-Language", "Content-Length", "Content-Location", "Content-Md5",
	"Content-Range", "Content-Type", "Digest", "Etag", "Expires", "Last-Modified", "Location", "Repr-Digest", "Trailer",
	"X-Accel-Buffering", "X-Accel-Redirect", "X-Sendfile", httpheader.PageNote,
}

// cacheHeaders are dropped with the body if they allow caching, and kept if they only restrict it.
var cacheHeaders = []string{"Cache-Control", "Cdn-Cache-Control", "Surrogate-Control"}

// Reset drops the held status and body, and the headers that describe them. Others, such as
// cookies, CORS headers and a ban on caching, stay. It does nothing once the response is flushed.
func (r *Response) Reset() { r.ResetFor(0) }

// ResetFor is like Reset, but keeps the headers that belong to the new status, such as Location for a redirect.
// Unless the status is 0, it also drops the cookies that MarkSuccess has noted.
func (r *Response) ResetFor(status int) {
	if r.Released() {
		return
	}
	if status != 0 {
		r.dropSuccessCookies()
	}
	r.dropBodyHeaders(status)
	r.body, r.draft = r.body[:0], draft{}
}

func (r *Response) dropBodyHeaders(status int) {
	if !r.exposed {
		delete(r.header, "Content-Type") // The engine has set no other.
		return
	}
	dropTrailers(r.header)
	for _, name := range bodyHeaders {
		if values := r.header[name]; values != nil && !belongsToStatus(status, name, values) {
			delete(r.header, name)
		}
	}
	for _, name := range cacheHeaders {
		if values := r.header[name]; values != nil && status != http.StatusNotModified && !httpheader.RestrictsCaching(values) {
			delete(r.header, name)
		}
	}
	if !r.encoded {
		delete(r.header, "Content-Encoding")
	}
}

func belongsToStatus(status int, name string, values []string) bool {
	switch name {
	case "Location":
		return status/100 == 3
	case "Etag", "Last-Modified", "Expires", "Content-Location":
		return status == http.StatusNotModified
	case "Content-Range":
		return status == http.StatusRequestedRangeNotSatisfiable && len(values) == 1 && strings.Contains(values[0], " */")
	}
	return false
}

// SetAside is Reset that can be undone. Calling restore puts back the status, the body and the headers that
// describe it, keeps other headers as they are by then, and reports false if it is too late for that.
// It is nil if the response is flushed already.
func (r *Response) SetAside() (restore func() bool) {
	if r.Released() {
		return nil
	}
	dropped, body, status, sniffs := r.Header().Clone(), slices.Clone(r.body), r.status, r.sniffs
	r.Reset()
	maps.DeleteFunc(dropped, func(name string, _ []string) bool { return r.header[name] != nil })
	return func() bool {
		if r.Released() {
			return false
		}
		r.Reset()
		maps.Copy(r.header, dropped)
		r.body, r.status, r.sniffs = append(r.body, body...), status, sniffs
		return true
	}
}

// Mark remembers a held response. Calling rewind brings all of it back, unless it has been flushed.
func (r *Response) Mark() (rewind func()) {
	header, body, marked := r.Header().Clone(), slices.Clone(r.body), r.draft
	return func() {
		if r.Released() {
			return
		}
		clear(r.header)
		maps.Copy(r.header, header)
		r.body, r.draft = append(r.body[:0], body...), marked
		r.failure, r.readFailed = nil, nil
	}
}

// NotModified makes a 200 be sent as a 304, without its body. Reset undoes it.
func (r *Response) NotModified() { r.notModified = true }

// FailPrecondition sets the status 412 on behalf of a handler, which may still choose an answer of its own.
func (r *Response) FailPrecondition() {
	r.SetStatus(http.StatusPreconditionFailed)
	r.failedPrecondition = true
}

// HasFailedPrecondition reports whether the held status is still the one that FailPrecondition has set.
func (r *Response) HasFailedPrecondition() bool { return r.failedPrecondition && !r.Released() }
