package bind

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf16"
)

// jsonText steps through text that is known to be valid JSON.
type jsonText struct {
	text string
	at   int
}

// peek moves past white space, and returns the next byte without consuming it.
func (t *jsonText) peek() byte {
	for t.text[t.at] <= ' ' {
		t.at++
	}
	return t.text[t.at]
}

// more moves past the bracket or comma before an item of a list or object, and reports whether there is an item. If
// there is none, it also consumes the closing bracket.
func (t *jsonText) more() bool {
	before := t.peek()
	t.at++
	if before == '}' || before == ']' {
		return false
	}
	if next := t.peek(); next == '}' || next == ']' {
		t.at++
		return false
	}
	return true
}

// skip moves past one value, and returns its text.
func (t *jsonText) skip() string {
	t.peek()
	start, depth := t.at, 0
	for {
		switch t.text[t.at] {
		case '"':
			t.at = stringEnd(t.text, t.at)
		case '{', '[':
			t.at, depth = t.at+1, depth+1
		case '}', ']':
			t.at, depth = t.at+1, depth-1
		default:
			if depth > 0 {
				t.at++
			} else {
				t.at = wordEnd(t.text, t.at)
			}
		}
		if depth == 0 {
			return t.text[start:t.at]
		}
	}
}

// itemsLeft returns the number of items from the current one to the end of the list. It does not advance t.
func (t *jsonText) itemsLeft() int {
	ahead, count := *t, 1
	for ahead.skip(); ahead.more(); ahead.skip() {
		count++
	}
	return count
}

// wordEnd returns the offset after a number, true, false or null.
func wordEnd(text string, at int) int {
	for at < len(text) && text[at] > ' ' && text[at] != ',' && text[at] != ']' && text[at] != '}' {
		at++
	}
	return at
}

// stringEnd returns the offset after the string that starts at a quote.
func stringEnd(text string, at int) int {
	for at++; text[at] != '"'; at++ {
		if text[at] == '\\' {
			at++
		}
	}
	return at + 1
}

// copyAbove is the size of a body above which strings are copied out of it. Otherwise a handler that kept one string
// would keep the whole body in memory.
const copyAbove = 1 << 10

// readString consumes a string, and returns its value. It reports false if the string has half of a surrogate pair,
// which UTF-8 cannot encode.
func (t *jsonText) readString() (value string, ok bool) {
	t.peek()
	rest := t.text[t.at+1:]
	value = rest[:strings.IndexByte(rest, '"')]
	if strings.IndexByte(value, '\\') >= 0 { // Only then may the string go on past that quote.
		return unescape(t.skip())
	}
	t.at += len(value) + len(`""`)
	if len(t.text) > copyAbove {
		value = strings.Clone(value)
	}
	return value, true
}

func unescape(quoted string) (value string, ok bool) {
	err := json.Unmarshal([]byte(quoted), &value)
	return value, err == nil && !hasLoneSurrogate(quoted)
}

// hasLoneSurrogate reports whether valid JSON has a \u escape for only one half of a surrogate pair.
func hasLoneSurrogate(quoted string) bool {
	escapeAt := func(i int) rune {
		if !strings.HasPrefix(quoted[i:], `\u`) {
			return 0
		}
		code, _ := strconv.ParseUint(quoted[i+2:i+6], 16, 16) // The syntax has been checked.
		return rune(code)
	}
	for i := 0; i < len(quoted); i++ {
		if quoted[i] != '\\' {
			continue
		}
		if first := escapeAt(i); utf16.IsSurrogate(first) {
			i += 6
			if utf16.DecodeRune(first, escapeAt(i)) == '\ufffd' {
				return true
			}
		}
		i++
	}
	return false
}
