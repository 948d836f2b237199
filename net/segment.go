package net

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/routing/constraint"
)

// segment is the part of a pattern between two slashes. It is either one wildcard, or a sequence of texts
// and parameters in which no two texts are adjacent.
type segment []token

// joinTexts makes a segment of pieces by merging adjacent texts.
func joinTexts(pieces []token) segment {
	if len(pieces) == 1 {
		return pieces[:1:1]
	}
	var joined segment
	for _, piece := range pieces {
		if last := len(joined) - 1; last >= 0 && piece.kind == textToken && joined[last].kind == textToken {
			joined[last].text += piece.text
		} else {
			joined = append(joined, piece)
		}
	}
	return joined
}

// literal returns the segment's text, and reports whether the segment is nothing but that text.
func (s segment) literal() (string, bool) {
	return s[0].text, len(s) == 1 && s[0].kind == textToken
}

// affixes splits off the text before the first parameter and after the last.
func (s segment) affixes() (prefix string, inner segment, suffix string) {
	if s[0].kind == textToken {
		prefix, s = s[0].text, s[1:]
	}
	if last := len(s) - 1; last >= 0 && s[last].kind == textToken {
		suffix, s = s[last].text, s[:last]
	}
	return prefix, s, suffix
}

// signature returns a key that is equal for segments that differ only in their parameters' names.
func (s segment) signature() string {
	if len(s) == 1 && s[0].kind == paramToken && s[0].constraint == nil {
		return "@"
	}
	var key strings.Builder
	for _, piece := range s {
		switch {
		case piece.kind == textToken:
			key.WriteString(strconv.Quote(piece.text))
		case piece.constraint == nil:
			key.WriteString("@")
		default:
			key.WriteString("@:" + strconv.Quote(piece.constraint.String()))
		}
	}
	return key.String()
}

// span holds the offsets of a captured value in a path.
type span struct{ from, to int32 }

// splitter finds the parameters' values in one segment of a request.
type splitter struct {
	prefix, suffix string                   // folded, in a table that ignores case
	constraints    []*constraint.Constraint // one for each parameter
	// several divides the text among two or more parameters. RE2 keeps that linear in its length.
	several *regexp.Regexp
}

func newSplitter(s segment, ignoreCase bool) (*splitter, error) {
	prefix, inner, suffix := s.affixes()
	split := &splitter{prefix: foldIf(ignoreCase, prefix), suffix: foldIf(ignoreCase, suffix)}
	expression := `\A`
	for _, piece := range inner {
		switch {
		case piece.kind != textToken:
			split.constraints = append(split.constraints, piece.constraint)
			expression += "(" + piece.constraint.Embedded() + ")"
		case ignoreCase:
			expression += "(?i:" + regexp.QuoteMeta(piece.text) + ")"
		default:
			expression += regexp.QuoteMeta(piece.text)
		}
	}
	var err error
	if len(split.constraints) > 1 {
		split.several, err = regexp.Compile(expression + `\z`)
	}
	return split, err
}

// split reports whether path[from:to] matches the segment, and stores the parameters' offsets in values.
// Literals are compared with key, as in a [Match].
func (s *splitter) split(path, key string, from, to int, values []span) bool {
	if to-from <= len(s.prefix)+len(s.suffix) ||
		!strings.HasPrefix(key[from:to], s.prefix) || !strings.HasSuffix(key[from:to], s.suffix) {
		return false
	}
	from, to = from+len(s.prefix), to-len(s.suffix)
	if s.several == nil {
		values[0] = span{int32(from), int32(to)}
		return s.constraints[0].Match(path[from:to])
	}
	found := s.several.FindStringSubmatchIndex(path[from:to])
	if found == nil {
		return false
	}
	for i, constraint := range s.constraints {
		start, end := from+found[2*i+2], from+found[2*i+3]
		values[i] = span{int32(start), int32(end)}
		if !constraint.Match(path[start:end]) {
			return false
		}
	}
	return true
}
