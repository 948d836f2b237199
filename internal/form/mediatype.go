package form

import (
	"cmp"
	"mime"
	"net/http"
	"net/textproto"
	"strings"
)

// MediaType gives a request's Content-Type in lower case, and its parameters.
func MediaType(r *http.Request) (string, map[string]string) {
	values := r.Header["Content-Type"]
	if len(values) == 0 {
		return "", nil
	}
	return ParseMediaType(values[0])
}

// ParseMediaType is MediaType for a header's text.
func ParseMediaType(header string) (string, map[string]string) {
	if header == "application/json" { // it is asked for twice in most requests with a body
		return header, nil
	}
	if !strings.Contains(header, ";") {
		return strings.ToLower(strings.TrimSpace(header)), nil
	}
	if mediaType, parameters, err := mime.ParseMediaType(header); err == nil {
		return mediaType, parameters
	}
	if mediaType, parameters, err := mime.ParseMediaType(withQuotedBoundary(header)); err == nil {
		return mediaType, parameters
	}
	return header, nil // which nobody accepts: a charset may be hidden in it
}

// withQuotedBoundary mends a boundary such as ----=_Part_1, which Java and Python leave without its quotes.
func withQuotedBoundary(header string) string {
	parts := strings.Split(header, ";")
	for i, part := range parts {
		if name, value, _ := strings.Cut(strings.TrimSpace(part), "="); strings.EqualFold(name, "boundary") && !strings.ContainsAny(value, `"\`) {
			parts[i] = `boundary="` + value + `"`
		}
	}
	return strings.Join(parts, ";")
}

func typeOfPart(header textproto.MIMEHeader) string {
	mediaType, _ := ParseMediaType(header.Get("Content-Type"))
	return cmp.Or(mediaType, "text/plain")
}
