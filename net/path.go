package net

import (
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

// encodedSlash stands in a search key for a slash that was sent as %2F. No accepted path holds a NUL of its own.
const encodedSlash = "\x00"

// isSafePath reports whether a decoded path is free of dot segments, NULs and invalid UTF-8.
func isSafePath(path string) bool {
	if strings.IndexByte(path, 0) >= 0 || !utf8.ValidString(path) {
		return false
	}
	if !strings.HasPrefix(path, ".") && !strings.Contains(path, "/.") {
		return true
	}
	for segment := range strings.SplitSeq(path, "/") {
		if segment == "." || segment == ".." {
			return false
		}
	}
	return true
}

// markEncodedSlashes returns the decoded path with encodedSlash for each %2F.
// It reads RawPath itself, because EscapedPath forgets %2F when the path also holds raw non-ASCII bytes.
func markEncodedSlashes(u *url.URL) string {
	if !strings.Contains(u.RawPath, "%2F") && !strings.Contains(u.RawPath, "%2f") {
		return u.Path
	}
	if decoded, err := url.PathUnescape(u.RawPath); err != nil || decoded != u.Path {
		return u.Path // Path has been rewritten, so RawPath is out of date.
	}
	marked, _ := url.PathUnescape(slashMarker.Replace(u.RawPath))
	return marked
}

var slashMarker = strings.NewReplacer("%2F", "%00", "%2f", "%00")

// foldIf lowers the case of text, keeping every byte offset: the few letters whose lower
// case has another length in UTF-8 stay as they are.
func foldIf(ignoreCase bool, text string) string {
	if !ignoreCase {
		return text
	}
	return strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); utf8.RuneLen(lower) == utf8.RuneLen(r) {
			return lower
		}
		return r
	}, text)
}
