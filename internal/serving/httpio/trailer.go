package httpio

import (
	"maps"
	"net/http"
	"strings"
)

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
