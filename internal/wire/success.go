package wire

// Middleware can turn a success into an error after the handler has returned, by returning one or just by
// setting a status, as chi's Timeout does. The work is then rolled back, so the client must not get the
// success's body or cookies. To tell those from what the middleware writes for its error, the engine
// marks the response each time that next returns without an error.

import (
	"net/http"
	"slices"
)

// successMark says which part of a held response was there when a handler succeeded.
type successMark struct {
	isSet       bool
	size        int
	contentType []string
}

// CookieCount returns how many cookies the response sets so far.
func (r *Response) CookieCount() int {
	if !r.IsExposed() {
		return 0
	}
	return len(r.header["Set-Cookie"])
}

// MarkSuccess notes that the held body, and the cookies past the given count, belong to a success.
// If an error's status is set later, they are dropped.
func (r *Response) MarkSuccess(cookieCount int) {
	if r.status >= http.StatusBadRequest || r.Released() {
		return
	}
	r.success = successMark{isSet: true, size: len(r.body)}
	if r.exposed || r.typed {
		r.success.contentType = r.header["Content-Type"]
	}
	if r.exposed {
		cookies := r.header["Set-Cookie"]
		r.successCookies = cookies[min(cookieCount, len(cookies)):]
	}
}

// dropSuccess comes before an error's status is set. It keeps what has been written since the mark.
func (r *Response) dropSuccess(status int) {
	r.dropSuccessCookies()
	mark := r.success
	if !mark.isSet {
		return
	}
	contentType := r.header["Content-Type"]
	r.dropBodyHeaders(status)
	r.typed = len(contentType) > 0 && (len(mark.contentType) == 0 || &contentType[0] != &mark.contentType[0])
	if r.typed {
		r.header["Content-Type"] = contentType // It was set after the mark, so it is the error's.
	}
	r.body = slices.Delete(r.body, 0, mark.size)
	r.success, r.sniffs = successMark{}, false
}

func (r *Response) dropSuccessCookies() {
	if len(r.successCookies) == 0 {
		return
	}
	kept := slices.DeleteFunc(slices.Clone(r.header["Set-Cookie"]), func(cookie string) bool {
		return slices.Contains(r.successCookies, cookie)
	})
	r.header["Set-Cookie"], r.successCookies = kept, nil
	if len(kept) == 0 {
		delete(r.header, "Set-Cookie")
	}
}
