package httpio

import (
	"maps"
	"net/http"
	"strings"

	"github.com/flight/flight/internal/common/httpheader"
)

// sendHeader sends the status and the headers. A trailer that got its value while the
// response was held stays out of them, so that it is sent once, after the body.
func (r *Response) sendHeader() {
	if r.exposed && r.header[httpheader.PageNote] != nil && r.outer == nil && r.OuterOwner() == nil {
		httpheader.ApplyPagePolicy(r.header) // No middleware is left that could set a Content-Security-Policy.
	}
	if r.plain.hasOrigin {
		r.keepOneOrigin()
	}
	if !r.exposed || r.header["Trailer"] == nil {
		r.out.WriteHeader(r.Status())
		return
	}
	r.noteEarlyTrailers()
	trailers := cutDeclaredTrailers(r.header)
	maps.Copy(r.header, r.plain.earlyTrailers)
	r.out.WriteHeader(r.Status())
	maps.Copy(r.header, trailers)
}

// cutDeclaredTrailers takes out the fields that the Trailer header names.
func cutDeclaredTrailers(header http.Header) http.Header {
	trailers := http.Header{}
	for _, line := range header["Trailer"] {
		for name := range strings.SplitSeq(line, ",") {
			name = http.CanonicalHeaderKey(strings.TrimSpace(name))
			if values, isSet := header[name]; isSet {
				trailers[name] = values
				delete(header, name)
			}
		}
	}
	return trailers
}

func hasTrailers(header http.Header) bool {
	for name := range header {
		if name == "Trailer" || strings.HasPrefix(name, http.TrailerPrefix) {
			return true
		}
	}
	return false
}

func dropTrailers(header http.Header) {
	cutDeclaredTrailers(header)
	maps.DeleteFunc(header, func(name string, _ []string) bool { return strings.HasPrefix(name, http.TrailerPrefix) })
}
