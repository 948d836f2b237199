package header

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

// CheckETag gives 304 or 412 if a request's conditions on the entity tag call for it, else 0.
func CheckETag(r *http.Request, tag string) int {
	if wanted := r.Header["If-Match"]; wanted != nil && !listsETag(wanted, tag, true) {
		return http.StatusPreconditionFailed
	}
	switch {
	case !listsETag(r.Header["If-None-Match"], tag, false):
		return 0
	case isRead(r):
		return http.StatusNotModified
	}
	return http.StatusPreconditionFailed
}

func listsETag(lines []string, tag string, strong bool) bool {
	for _, line := range lines {
		for line != "" {
			var listed string
			listed, line = CutUnquoted(line, ',')
			listed = strings.TrimSpace(listed)
			if listed == "*" || strong && listed == tag && tag[0] == '"' || !strong && strings.TrimPrefix(listed, "W/") == strings.TrimPrefix(tag, "W/") {
				return true
			}
		}
	}
	return false
}

// CheckModified is CheckETag for a time. It yields to conditions on entity tags, as RFC 9110 asks.
func CheckModified(r *http.Request, modified time.Time) int {
	modified = modified.Truncate(time.Second)
	if since, err := http.ParseTime(r.Header.Get("If-Unmodified-Since")); err == nil && r.Header["If-Match"] == nil && modified.After(since) {
		return http.StatusPreconditionFailed
	}
	if since, err := http.ParseTime(r.Header.Get("If-Modified-Since")); err == nil && r.Header["If-None-Match"] == nil && isRead(r) && !modified.After(since) {
		return http.StatusNotModified
	}
	return 0
}

func isRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }
