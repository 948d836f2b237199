package jsonwriter

import (
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// The escapes are taken from encoding/json at start-up, since its versions write some of them differently.
var (
	asciiEscapes, isPlain = buildEscapes()

	badByte            = escapeOf("\xff")
	lineSeparator      = escapeOf("\u2028")
	paragraphSeparator = escapeOf("\u2029")
)

// escapeOf returns text as encoding/json writes it, without the quotes.
func escapeOf(text string) string {
	quoted, _ := json.Marshal(text) // A string always encodes.
	return string(quoted[1 : len(quoted)-1])
}

func buildEscapes() (escapes [utf8.RuneSelf]string, plain [256]bool) {
	for c := range rune(utf8.RuneSelf) {
		escapes[c] = escapeOf(string(c))
		plain[c] = len(escapes[c]) == 1
	}
	return escapes, plain
}

// plainPrefix counts the bytes at the start that are ASCII and need no escape.
func plainPrefix[Text string | []byte](text Text) int {
	for i := range len(text) {
		if !isPlain[text[i]] {
			return i
		}
	}
	return len(text)
}

func appendString(dst []byte, text string) []byte {
	plain := plainPrefix(text)
	dst = append(append(dst, '"'), text[:plain]...)
	if plain < len(text) {
		dst = appendEscaped(dst, text[plain:])
	}
	return append(dst, '"')
}

// appendEscaped appends text with its escapes, and copies the runs between them whole.
func appendEscaped(dst []byte, text string) []byte {
	copied := 0
	for at, c := range text {
		escape, size := "", 1
		switch {
		case c < utf8.RuneSelf:
			if isPlain[c] {
				continue
			}
			escape = asciiEscapes[c]
		case c == '\u2028':
			escape, size = lineSeparator, len("\u2028")
		case c == '\u2029':
			escape, size = paragraphSeparator, len("\u2029")
		case c == utf8.RuneError && !strings.HasPrefix(text[at:], "\ufffd"):
			escape = badByte
		default:
			continue
		}
		dst = append(append(dst, text[copied:at]...), escape...)
		copied = at + size
	}
	return append(dst, text[copied:]...)
}
