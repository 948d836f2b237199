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

// Cookies returns the Set-Cookie values so far.
func (r *Response) Cookies() []string {
	if !r.IsExposed() {
		return nil
	}
	return r.header["Set-Cookie"]
}

// MarkSuccess notes that the held body, and all cookies but the earlier ones, belong to a success.
// If an error's status is set later, they are dropped.
func (r *Response) MarkSuccess(earlier []string) {
	if r.status >= http.StatusBadRequest || r.Released() {
		return
	}
	r.success = successMark{isSet: true, size: len(r.body)}
	if r.exposed || r.typed {
		r.success.contentType = r.header["Content-Type"]
	}
	if r.exposed {
		r.successCookies = without(r.header["Set-Cookie"], earlier)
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
	kept := without(r.header["Set-Cookie"], r.successCookies)
	r.header["Set-Cookie"], r.successCookies = kept, nil
	if len(kept) == 0 {
		delete(r.header, "Set-Cookie")
	}
}

func without(cookies, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(cookies), func(cookie string) bool { return slices.Contains(unwanted, cookie) })
}
