package config

// A parser's error says what it expected, which seldom tells the author what to change. So the line at which it
// stopped is compared with the common typos of the format, which hints.go lists. No hint repeats the line, which
// may hold a secret.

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

// syntaxHint pairs a common way to write a line wrongly with advice on it. In a list of hints, the first match
// counts.
type syntaxHint struct {
	line   *regexp.Regexp
	advice string
}

func newHint(line, advice string) syntaxHint { return syntaxHint{regexp.MustCompile(line), advice} }

// hintAt returns the advice for a syntax error, or "".
func hintAt(text []byte, offset int, hints []syntaxHint) string {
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
	for _, s := range hints {
		if s.line.Match(line) {
			return s.advice
		}
	}
	return ""
}
