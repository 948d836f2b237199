package bind

// The syntax of a body is checked before anything is filled, so that the reader need not look for mistakes.
// encoding/json's own check makes a call for each byte, and takes longer than all the reading. So it is
// asked only to word the error for a body that has failed here.
//
// The check is a recursive descent through the grammar of RFC 8259. Each function takes the offset at which
// its part should start, and returns the offset after that part, or invalid. Like json.Valid, it does not check
// that strings are UTF-8, or that their surrogates come in pairs.

import "strings"

// invalid stands for the offset after a part that breaks the grammar.
const invalid = -1

// isValidJSON reports whether a text is one JSON value whose lists and objects nest no deeper than depth.
func isValidJSON(text string, depth int) bool {
	end := scanValue(text, scanSpace(text, 0), depth)
	return end != invalid && scanSpace(text, end) == len(text)
}

// byteAt returns the byte at an offset. Outside the text it returns 0, which the grammar allows nowhere.
func byteAt(text string, at int) byte {
	if uint(at) >= uint(len(text)) {
		return 0
	}
	return text[at]
}

func scanSpace(text string, at int) int {
	for at < len(text) && text[at] <= ' ' && isSpace(text[at]) {
		at++
	}
	return at
}

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

func scanValue(text string, at, depth int) int {
	switch byteAt(text, at) {
	case '"':
		return scanString(text, at)
	case '{':
		return scanItems(text, at, depth, '}')
	case '[':
		return scanItems(text, at, depth, ']')
	case 't':
		return scanWord(text, at, "true")
	case 'f':
		return scanWord(text, at, "false")
	case 'n':
		return scanWord(text, at, "null")
	}
	return scanNumber(text, at)
}

// scanItems scans a list or an object, which differ only in their brackets and in the key before each value.
func scanItems(text string, at, depth int, closer byte) int {
	if depth == 0 {
		return invalid
	}
	at = scanSpace(text, at+1)
	if byteAt(text, at) == closer {
		return at + 1
	}
	for {
		if closer == '}' {
			at = scanKey(text, at)
		}
		at = scanValue(text, at, depth-1) // No value starts at an invalid offset.
		if at == invalid {
			return invalid
		}
		at = scanSpace(text, at)
		switch byteAt(text, at) {
		case ',':
			at = scanSpace(text, at+1)
		case closer:
			return at + 1
		default:
			return invalid
		}
	}
}

// scanKey scans an object's key, the colon, and the space around that.
func scanKey(text string, at int) int {
	if byteAt(text, at) != '"' {
		return invalid
	}
	at = scanString(text, at)
	if at == invalid {
		return invalid
	}
	at = scanSpace(text, at)
	if byteAt(text, at) != ':' {
		return invalid
	}
	return scanSpace(text, at+1)
}

func scanString(text string, at int) int {
	for at++; at < len(text); at++ {
		switch c := text[at]; {
		case c == '"':
			return at + 1
		case c < ' ', c == '\\' && !startsWithEscape(text[at+1:]):
			return invalid
		case c == '\\':
			at++
		}
	}
	return invalid
}

// startsWithEscape reports whether a text may follow a backslash.
func startsWithEscape(text string) bool {
	switch byteAt(text, 0) {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return true
	case 'u':
		return len(text) > 4 && isHex(text[1]) && isHex(text[2]) && isHex(text[3]) && isHex(text[4])
	}
	return false
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isHex(c byte) bool { return isDigit(c) || 'a' <= c && c <= 'f' || 'A' <= c && c <= 'F' }

func scanWord(text string, at int, word string) int {
	if !strings.HasPrefix(text[at:], word) {
		return invalid
	}
	return at + len(word)
}

func scanNumber(text string, at int) int {
	if byteAt(text, at) == '-' {
		at++
	}
	if byteAt(text, at) == '0' {
		at++
	} else {
		at = scanDigits(text, at)
	}
	if byteAt(text, at) == '.' {
		at = scanDigits(text, at+1)
	}
	if c := byteAt(text, at); c != 'e' && c != 'E' {
		return at
	}
	if sign := byteAt(text, at+1); sign == '+' || sign == '-' {
		at++
	}
	return scanDigits(text, at+1)
}

// scanDigits scans one or more digits.
func scanDigits(text string, at int) int {
	if !isDigit(byteAt(text, at)) {
		return invalid
	}
	for isDigit(byteAt(text, at)) {
		at++
	}
	return at
}
