package httpheader

import (
	"fmt"
	"net/url"
	"strings"
)

// QueryValue finds the first value of a name in a raw query, without building a map of the others.
// A % that starts no escape stands for itself, as it does to a browser.
func QueryValue(query, name string) string {
	for pair := range strings.SplitSeq(query, "&") {
		rawKey, rawValue, _ := strings.Cut(pair, "=")
		if unescape(rawKey) == name {
			return unescape(rawValue)
		}
	}
	return ""
}

func unescape(raw string) string {
	if text, err := url.QueryUnescape(raw); err == nil {
		return text
	}
	var text strings.Builder
	for raw = strings.ReplaceAll(raw, "+", " "); raw != ""; raw = raw[1:] {
		if escaped, err := url.PathUnescape(raw[:min(3, len(raw))]); raw[0] == '%' && err == nil {
			text.WriteString(escaped)
			raw = raw[2:]
		} else {
			text.WriteByte(raw[0])
		}
	}
	return text.String()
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
