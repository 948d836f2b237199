package net

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/routing/constraint"
)

// The scanner turns the path of a pattern into a flat list of tokens. For example, /blog(/@year:[0-9]+)
// becomes
//
//	slash, text "blog", open, slash, param "year" with its constraint, close
//
// It does not check that parentheses are balanced; variant.go does that as it expands the groups.

type tokenKind uint8

const (
	slashToken tokenKind = iota
	textToken
	paramToken // a parameter or, without a name, an unnamed constraint
	wildcardToken
	openToken
	closeToken
)

// wildcardName is the name of the * wildcard, both in Match.Param and in Params.
const wildcardName = "*"

type token struct {
	kind       tokenKind
	text       string // a literal's text, or a parameter's name
	constraint *constraint.Constraint
	from, to   int // offsets in the pattern
}

// scanner reads the path of a pattern into tokens.
type scanner struct {
	source string
	at     int
	tokens []token
}

func scan(path string) ([]token, error) {
	s := scanner{source: path, tokens: make([]token, 0, 2*strings.Count(path, "/")+1)}
	for s.at < len(path) {
		if err := s.next(); err != nil {
			return nil, err
		}
	}
	return s.tokens, nil
}

func (s *scanner) next() error {
	switch c := s.source[s.at]; {
	case c == '/':
		s.emit(token{kind: slashToken}, s.at+1)
		return s.unnamedConstraint()
	case c == '(':
		s.emit(token{kind: openToken}, s.at+1)
	case c == ')':
		s.emit(token{kind: closeToken}, s.at+1)
	case c == '*':
		s.emit(token{kind: wildcardToken, text: wildcardName}, s.at+1)
	case c == '?':
		return syntaxError(s.source, s.at, s.at+1, "a pattern holds no query", `Read the query with c.Query, make a part optional with (/...), or write \? for a literal.`)
	case c == '|':
		return syntaxError(s.source, s.at, s.at+1, "| cannot stand in text", `Put the choice in a constraint, as in @lang:en|fr, or write \| for a literal.`)
	case s.nameEnd(s.at) > 0:
		return s.parameter()
	default:
		return s.text()
	}
	return nil
}

// emit appends t, which reaches from the current offset to end, and advances to end.
func (s *scanner) emit(t token, end int) {
	t.from, t.to, s.at = s.at, end, end
	s.tokens = append(s.tokens, t)
}

// nameEnd returns the end of the "@name" that starts at the offset, or 0 if none does.
func (s *scanner) nameEnd(at int) int {
	if s.source[at] != '@' {
		return 0
	}
	rest := strings.TrimLeftFunc(s.source[at+1:], isNameRune)
	if end := len(s.source) - len(rest); end > at+1 {
		return end
	}
	return 0
}

func isNameRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// text scans one escaped character, or literal text up to the next special character.
func (s *scanner) text() error {
	if s.source[s.at] == '\\' {
		r, size := utf8.DecodeRuneInString(s.source[s.at+1:])
		if size == 0 || r == '/' {
			return syntaxError(s.source, s.at, s.at+1, `this \ escapes nothing`, `Remove it, or write \\ for a literal.`)
		}
		s.emit(token{kind: textToken, text: string(r)}, s.at+1+size)
		return nil
	}
	end := len(s.source)
	if special := strings.IndexAny(s.source[s.at+1:], `/()*?|@\`); special >= 0 {
		end = s.at + 1 + special
	}
	s.emit(token{kind: textToken, text: s.source[s.at:end]}, end)
	return nil
}

func (s *scanner) parameter() error {
	end := s.nameEnd(s.at)
	param := token{kind: paramToken, text: s.source[s.at+1 : end]}
	if !strings.HasPrefix(s.source[end:], ":") {
		s.emit(param, end)
		return nil
	}
	extent := s.constraintExtent(end + 1)
	if extent.param >= 0 {
		return syntaxError(s.source, extent.param, s.nameEnd(extent.param), "a parameter cannot stand inside a constraint",
			fmt.Sprintf(`Move the constraint to .Where(%q, ...), or write \@ for a literal.`, param.text))
	}
	return s.constrained(param, end+1, extent.end)
}

// unnamedConstraint runs at the start of a segment. It scans the segment as a regular expression if that
// has a character class and no parameter, as in /user/[0-9]+. Otherwise it consumes nothing.
func (s *scanner) unnamedConstraint() error {
	if extent := s.constraintExtent(s.at); extent.hasClass && extent.param < 0 {
		return s.constrained(token{kind: paramToken}, s.at, extent.end)
	}
	return nil
}

// constrained emits param with the constraint source[from:to].
func (s *scanner) constrained(param token, from, to int) (err error) {
	if from == to {
		return syntaxError(s.source, from-1, from, "the constraint is empty", `Remove the colon, or write \: for a literal.`)
	}
	if param.constraint, err = constraint.Compile(s.source[from:to]); err != nil {
		return syntaxError(s.source, from, to, err.Error(), regexpAdvice)
	}
	s.emit(param, to)
	return nil
}

const regexpAdvice = "A constraint is an RE2 expression: it has no look-around and no back-references."

// extent describes the text that a constraint would cover if it started at some offset.
type extent struct {
	end      int
	param    int // the offset of the first @name in it, or -1
	hasClass bool
}

// constraintExtent finds the end of a constraint that starts at from. That is the first "/", "(/" or
// unmatched ")" that is neither escaped nor inside a character class.
func (s *scanner) constraintExtent(from int) extent {
	found, depth := extent{end: from, param: -1}, 0
	for ; found.end < len(s.source); found.end++ {
		switch rest := s.source[found.end:]; {
		case rest[0] == '/', strings.HasPrefix(rest, "(/"), rest[0] == ')' && depth == 0:
			return found
		case rest[0] == '\\' && len(rest) > 1:
			found.hasClass = found.hasClass || strings.Contains("dws", rest[1:2])
			found.end++
		case rest[0] == '[':
			found.hasClass = true
			found.end += classLength(rest) - 1
		case rest[0] == '(':
			depth++
		case rest[0] == ')':
			depth--
		case found.param < 0 && s.nameEnd(found.end) > 0:
			found.param = found.end
		}
	}
	return found
}

// classLength returns the length of the character class at the start of text, or len(text) if it is never
// closed.
func classLength(text string) int {
	first := 1
	if strings.HasPrefix(text, "[^") {
		first = 2
	}
	for i := first; i < len(text); i++ {
		switch {
		case text[i] == '\\':
			i++
		case strings.HasPrefix(text[i:], "[:") && strings.Contains(text[i+2:], ":]"):
			i += strings.Index(text[i+2:], ":]") + 3
		case text[i] == ']' && i > first:
			return i + 1
		}
	}
	return len(text)
}

// syntaxError returns an error that shows source with source[from:to] underlined.
func syntaxError(source string, from, to int, problem, fix string) error {
	indent := strings.Repeat(" ", utf8.RuneCountInString(source[:from]))
	carets := strings.Repeat("^", max(1, utf8.RuneCountInString(source[from:to])))
	return diag.Errorf("%s.", problem).Fix("%s\n%s%s\n%s", source, indent, carets, fix)
}
