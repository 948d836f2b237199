package httpio

// Middleware can turn a success into an error after the handler has returned, by returning one or just by
// setting a status, as chi's Timeout does. The work is then rolled back, so the client must not get the
// success's body or cookies. To tell those from what the middleware writes for its error, the engine
// marks the response each time that next returns without an error.

import (
	"maps"
	"net/http"
	"slices"
)

// successMark says which part of a held response was there when a handler succeeded.
type successMark struct {
	isSet bool
	size  int
	// header is a copy that is made when someone next asks for the headers. Until then, they are all the success's.
	header http.Header
}

// Cookies returns the Set-Cookie values so far.
func (r *Response) Cookies() []string {
	if r.header != nil && !r.exposed {
		return nil
	}
	return r.headers()["Set-Cookie"]
}

// MarkSuccess notes that the held body, and all cookies but the earlier ones, belong to a success.
// If an error's status is set later, they are dropped.
func (r *Response) MarkSuccess(earlier []string) {
	if r.status < http.StatusBadRequest && !r.Released() {
		r.success = successMark{isSet: true, size: len(r.body)}
		if r.exposed {
			r.successCookies = without(r.header["Set-Cookie"], earlier)
		}
	}
}

// DropNestedCookies drops the cookies of a nested response's success, if the middleware between the two has
// answered with an error.
func (r *Response) DropNestedCookies(nested *Response) {
	if r.status >= http.StatusBadRequest && !r.Released() {
		r.successCookies = nested.successCookies
		r.dropSuccessCookies()
	}
}

// dropSuccess drops the body, the cookies and the describing headers of a marked success, before an error's status
// is set. It keeps what has been written since the mark.
func (r *Response) dropSuccess(status int) {
	r.dropSuccessCookies()
	mark := r.success
	if !mark.isSet {
		return
	}
	// A header is newer than the mark if it has another slice of values, even one with the same text.
	newer := maps.Clone(r.header)
	maps.DeleteFunc(newer, func(name string, values []string) bool {
		marked := mark.header[name]
		return mark.header == nil || len(values) == 0 || len(marked) > 0 && &marked[0] == &values[0]
	})
	r.dropBodyHeaders(status)
	maps.Copy(r.header, newer)
	r.body = slices.Delete(r.body, 0, mark.size)
	r.success, r.sniffs, r.typed = successMark{}, false, false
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
