package wire

import (
	"maps"
	"slices"
)

// bodyHeaders describe one particular body, and would be lies about the one that replaces it.
var bodyHeaders = []string{
	"Accept-Ranges", "Cache-Control", "Content-Disposition", "Content-Language", "Content-Length", "Content-Location",
	"Content-Range", "Content-Type", "Etag", "Expires", "Last-Modified", "Location", "Trailer", "X-Accel-Buffering",
}

// Reset drops the held status and body, and the headers that describe them. Others, such as
// cookies and CORS headers, stay. It does nothing once the response is released.
func (r *Response) Reset() {
	if r.released {
		return
	}
	if r.exposed || r.typed {
		dropTrailers(r.header)
		for _, name := range bodyHeaders {
			delete(r.header, name)
		}
		if !r.encoded {
			delete(r.header, "Content-Encoding")
		}
	}
	r.body, r.status, r.stream = r.body[:0], 0, nil
	r.typed, r.sniffs, r.hasHeader, r.notModified = false, false, false, false
}

// SetAside is Reset that can be undone. Calling restore puts back the status, the body and the headers that
// describe it, keeps other headers as they are by then, and reports false if it is too late for that.
// It is nil if the response is released already.
func (r *Response) SetAside() (restore func() bool) {
	if r.released {
		return nil
	}
	dropped, body, status, sniffs := r.Header().Clone(), slices.Clone(r.body), r.status, r.sniffs
	r.Reset()
	maps.DeleteFunc(dropped, func(name string, _ []string) bool { return r.header[name] != nil })
	return func() bool {
		if r.released {
			return false
		}
		r.Reset()
		maps.Copy(r.header, dropped)
		r.body, r.status, r.sniffs = append(r.body, body...), status, sniffs
		return true
	}
}

// Mark remembers a held response. Calling rewind brings all of it back, unless it has been released.
func (r *Response) Mark() (rewind func()) {
	header, body, status, flags := r.Header().Clone(), slices.Clone(r.body), r.status, r.responseFlags
	stream := r.stream
	return func() {
		if r.released {
			return
		}
		clear(r.header)
		maps.Copy(r.header, header)
		r.body, r.status, r.responseFlags, r.stream = append(r.body[:0], body...), status, flags, stream
	}
}

// NotModified makes a 200 leave as 304, without its body. Reset undoes it.
func (r *Response) NotModified() { r.notModified = true }
