package exchange

import (
	"net/http"

	"github.com/flight/flight/internal/serving/httpio"
)

// serveContent calls serve, which uses http.ServeContent, and returns the copy error that ServeContent discards.
// After an error it restores the response, if that is still held.
func (x *Exchange) serveContent(setStatus func(int), serve func(http.ResponseWriter, *http.Request) error) error {
	if x.response.HasFailedPrecondition() {
		return x.preconditionError() // http.ServeContent would replace that status.
	}
	rewind := x.response.Mark()
	_ = x.response.TakeCopyError() // This clears the error of an earlier copy, whose caller has got it.
	err := serve(contentWriter{x.response, setStatus, x.response.Header()["Cache-Control"]}, x.contentRequest())
	if err == nil {
		err = x.response.TakeCopyError()
	}
	if err != nil && !x.hasHeadEnded() {
		rewind()
	}
	return err
}

// contentRequest returns the request for http.ServeContent, adjusted for net/http middleware that compresses.
func (x *Exchange) contentRequest() *http.Request {
	r := x.request
	if r.Method == http.MethodHead && x.isBranch {
		r = r.WithContext(r.Context())
		r.Method = http.MethodGet // Nothing is written for HEAD, so the middleware would report the length of an empty file.
	}
	if r.Header["Range"] != nil && x.IsEncodedOutside() {
		r = r.Clone(r.Context())
		r.Header.Del("Range") // It counts compressed bytes, which are not known here.
	}
	return r
}

// contentWriter makes a 412 or 416 of http.ServeContent have the headers that any other error has.
type contentWriter struct {
	*httpio.Response
	setStatus    func(int)
	cacheControl []string // http.ServeContent deletes it for a 416, even if it forbids caching.
}

func (w contentWriter) WriteHeader(status int) {
	if status >= http.StatusBadRequest {
		if w.cacheControl != nil {
			w.Header()["Cache-Control"] = w.cacheControl
		} else {
			w.Header().Del("Cache-Control")
		}
		w.ResetFor(status)
	}
	w.setStatus(status)
}
