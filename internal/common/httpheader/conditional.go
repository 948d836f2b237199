package httpheader

import (
	"net/http"
	"strings"
	"time"
)

// QuoteETag makes any text a valid entity tag, and keeps one that already is.
func QuoteETag(tag string) string {
	opaque := strings.TrimPrefix(tag, "W/")
	if len(opaque) >= 2 && opaque[0] == '"' && strings.IndexFunc(opaque[1:], notInETag) == len(opaque)-2 && strings.HasSuffix(opaque, `"`) {
		return tag
	}
	return `"` + percentEncode(tag, func(b byte) bool { return notInETag(rune(b)) || b == '%' }) + `"`
}

func notInETag(r rune) bool { return r <= ' ' || r == '"' || r == '\\' || r >= 0x7f }

// Validators are the ETag and the modification time that a handler has set so far. Either may be zero.
type Validators struct {
	ETag     string
	Modified time.Time
}

// Check evaluates a request's conditional headers in the order of RFC 9110, and returns 304, 412 or else 0.
// The result is not final if the handler may still set a validator that would turn a 304 into 412.
func (v Validators) Check(r *http.Request) (status int, final bool) {
	final = true
	modified := v.Modified.Truncate(time.Second)
	if v.AwaitsETag(r) {
		final = false
	} else if wanted := r.Header["If-Match"]; wanted != nil {
		if !listsETag(wanted, v.ETag, true) {
			return http.StatusPreconditionFailed, true
		}
	} else if since, err := http.ParseTime(r.Header.Get("If-Unmodified-Since")); err == nil {
		final = !modified.IsZero()
		if modified.After(since) {
			return http.StatusPreconditionFailed, true
		}
	}
	switch unwanted := r.Header["If-None-Match"]; {
	case unwanted == nil:
		if since, err := http.ParseTime(r.Header.Get("If-Modified-Since")); err == nil && IsRead(r) && !modified.IsZero() && !modified.After(since) {
			return http.StatusNotModified, final
		}
	case listsETag(unwanted, v.ETag, false) && IsRead(r):
		return http.StatusNotModified, final
	case listsETag(unwanted, v.ETag, false):
		return http.StatusPreconditionFailed, true
	}
	return 0, final
}

// AwaitsETag reports whether the request's If-Match names tags, and the resource has shown none.
func (v Validators) AwaitsETag(r *http.Request) bool {
	return v.ETag == "" && r.Header["If-Match"] != nil && !listsETag(r.Header["If-Match"], "", true)
}

// listsETag reports whether a header lists a tag. An empty tag matches only "*".
func listsETag(lines []string, tag string, strong bool) bool {
	for _, line := range lines {
		for line != "" {
			var listed string
			listed, line = cutETag(line)
			listed = strings.TrimSpace(listed)
			if listed == "*" || tag != "" && isSameETag(listed, tag, strong) {
				return true
			}
		}
	}
	return false
}

// cutETag cuts a list after its first item. A tag is no quoted string: a backslash in it escapes nothing.
func cutETag(list string) (first, rest string) {
	quoted := false
	for i := range len(list) {
		switch {
		case list[i] == '"':
			quoted = !quoted
		case list[i] == ',' && !quoted:
			return list[:i], list[i+1:]
		}
	}
	return list, ""
}

func isSameETag(a, b string, strong bool) bool {
	if strong {
		return a == b && a[0] == '"'
	}
	return strings.TrimPrefix(a, "W/") == strings.TrimPrefix(b, "W/")
}

// IsRead reports whether a request is GET or HEAD.
func IsRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }
