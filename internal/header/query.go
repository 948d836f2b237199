package header

import (
	"fmt"
	"net/url"
	"strings"
)

// QueryValue finds the first value of a name in a raw query, without building a map of the others.
// A pair that cannot be decoded is skipped, as url.URL.Query does.
func QueryValue(query, name string) string {
	for pair := range strings.SplitSeq(query, "&") {
		rawKey, rawValue, _ := strings.Cut(pair, "=")
		if key, err := url.QueryUnescape(rawKey); err != nil || key != name {
			continue
		}
		if value, err := url.QueryUnescape(rawValue); err == nil {
			return value
		}
	}
	return ""
}

// EscapeLocation percent-encodes the bytes that a Location header cannot carry,
// or that a browser would drop or read as a slash.
func EscapeLocation(location string) string {
	return percentEncode(location, func(b byte) bool { return b <= ' ' || b >= 0x7f || b == '\\' })
}

func percentEncode(text string, needsEscape func(byte) bool) string {
	var escaped strings.Builder
	for _, b := range []byte(text) {
		if needsEscape(b) {
			fmt.Fprintf(&escaped, "%%%02X", b)
		} else {
			escaped.WriteByte(b)
		}
	}
	return escaped.String()
}
