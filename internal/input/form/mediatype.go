package form

import (
	"cmp"
	"mime"
	"net/http"
	"net/textproto"
	"strings"
)

var inUTF8 = map[string]string{"charset": "utf-8"}

// MediaType returns a request's Content-Type in lower case, and its parameters, which must not be changed.
func MediaType(r *http.Request) (string, map[string]string) {
	values := r.Header["Content-Type"]
	if len(values) == 0 {
		return "", nil
	}
	return ParseMediaType(values[0])
}

// ParseMediaType is MediaType for a header's text.
func ParseMediaType(header string) (string, map[string]string) {
	switch header { // Most bodies have one of these, and parsing parameters takes as long as reading a small one.
	case "application/json":
		return header, nil
	case "application/json; charset=utf-8":
		return "application/json", inUTF8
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
	return header, nil // No reader accepts the unparsed header. That is intended, since it may name a charset.
}

// withQuotedBoundary adds quotes to a boundary such as ----=_Part_1, which Java and Python send without them.
func withQuotedBoundary(header string) string {
	parts := strings.Split(header, ";")
	for i, part := range parts {
		name, value, _ := strings.Cut(strings.TrimSpace(part), "=")
		if strings.EqualFold(name, "boundary") && !strings.ContainsAny(value, `"\`) {
			parts[i] = `boundary="` + value + `"`
		}
	}
	return strings.Join(parts, ";")
}

// typeOfPart returns the media type of a part, which is text/plain by default.
func typeOfPart(header textproto.MIMEHeader) string {
	mediaType, _ := ParseMediaType(header.Get("Content-Type"))
	return cmp.Or(mediaType, "text/plain")
}
