package config

// A parser says what it expected, which seldom tells the writer what to change. So the line at which it
// stopped is compared with the usual slips of the format. No advice repeats the line, which may hold a secret.

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/flight/flight/internal/input/utf8text"
)

func syntaxError(file string, text []byte, offset int, problem, advice string) error {
	if advice != "" {
		problem += " (" + advice + ")"
	}
	return fmt.Errorf("%s: %s: %s", file, utf8text.Position(text, offset), problem)
}

// slip is a common way to write a line wrongly. In a list of them, the first match counts.
type slip struct {
	line   *regexp.Regexp
	advice string
}

func slipOf(line, advice string) slip { return slip{regexp.MustCompile(line), advice} }

// slipAt returns the advice for a syntax error, or "".
func slipAt(text []byte, offset int, slips []slip) string {
	offset = min(offset, len(text))
	switch next, _ := utf8.DecodeRune(text[offset:]); {
	case next > unicode.MaxASCII && unicode.In(next, unicode.Zs, unicode.Cf):
		return "a no-break space or another invisible character: delete it"
	case strings.ContainsRune("“”„‘’", next):
		return "a curly quote: use a straight one"
	case bytes.HasPrefix(text[offset:], []byte("```")):
		return "a Markdown fence: delete it"
	case (next == '}' || next == ']') && bytes.HasSuffix(bytes.TrimSpace(text[:offset]), []byte(",")):
		return "delete the comma before the bracket"
	}
	line, _, _ := bytes.Cut(text[bytes.LastIndexByte(text[:offset], '\n')+1:], []byte("\n"))
	for _, s := range slips {
		if s.line.Match(line) {
			return s.advice
		}
	}
	return ""
}
