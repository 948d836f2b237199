package net

import (
	"slices"
	"strings"
)

const maxSpellings = 64

// spelling is a pattern with each optional group either taken or left out.
type spelling struct {
	pattern   *Pattern
	segments  []segment
	names     []string // of its captures, in order; "" for an unnamed constraint
	extension string
	suffix    string // after a last wildcard; any other is part of the last segment
	wildcard  int    // the index of the wildcard's segment, or -1
}

// expand lists the spellings in order of preference: a group is taken whenever it can be, from the left.
func (p *Pattern) expand() error {
	rows, rest, err := p.expandGroup(p.tokens)
	if err != nil {
		return err
	}
	if len(rest) > 0 {
		return p.mistake(rest[0], "this ) closes no group", `Remove it, or write \) for a literal.`)
	}
	for _, row := range rows {
		spelt, err := p.spell(row)
		if err != nil {
			return err
		}
		p.spellings = append(p.spellings, spelt)
	}
	return nil
}

// expandGroup expands tokens up to the first ) that they do not open, where rest starts.
func (p *Pattern) expandGroup(tokens []token) (rows [][]token, rest []token, err error) {
	rows = [][]token{make([]token, 0, len(tokens))}
	for len(tokens) > 0 && tokens[0].kind != closeToken {
		first := tokens[0]
		if first.kind != openToken {
			for i := range rows {
				rows[i] = append(rows[i], first)
			}
			tokens = tokens[1:]
			continue
		}
		inner, after, err := p.expandGroup(tokens[1:])
		switch {
		case err != nil:
			return nil, nil, err
		case len(after) == 0:
			return nil, nil, p.mistake(first, "this group is never closed", `Add a ), or write \( for a literal.`)
		case len(rows)*(len(inner)+1) > maxSpellings:
			return nil, nil, p.mistake(first, "the optional groups give more than 64 spellings", "Nest the groups, or split the route.")
		}
		rows, tokens = combine(rows, append(inner, nil)), after[1:]
	}
	return rows, tokens, nil
}

func combine(heads, tails [][]token) [][]token {
	var rows [][]token
	for _, head := range heads {
		for _, tail := range tails {
			rows = append(rows, slices.Concat(head, tail))
		}
	}
	return rows
}

func (p *Pattern) spell(row []token) (spelling, error) {
	spelt := spelling{pattern: p, wildcard: -1, segments: make([]segment, 0, len(row)/2+1)}
	for len(row) > 0 {
		if row[0].kind == slashToken {
			if p.isDoubledSlash(row[0]) {
				return spelt, p.mistake(row[0], "an empty segment can never match", "Remove a slash.")
			}
			row = row[1:]
			continue
		}
		end := slices.IndexFunc(row, func(t token) bool { return t.kind == slashToken })
		if end < 0 {
			end = len(row)
		}
		if err := p.checkSegment(row[:end]); err != nil {
			return spelt, err
		}
		spelt.add(joinTexts(row[:end]))
		row = row[end:]
	}
	return spelt, nil
}

// isDoubledSlash finds // as written. Slashes that only meet when a group is left out count as one.
func (p *Pattern) isDoubledSlash(slash token) bool {
	rest := p.path[slash.to:]
	return strings.HasPrefix(rest, "/") && strings.Trim(rest, "/") != ""
}

func (p *Pattern) checkSegment(pieces []token) error {
	for _, piece := range pieces {
		if piece.kind == wildcardToken && len(pieces) > 1 {
			return p.mistake(piece, "a wildcard is a whole segment", `Write /*, or /@path:.+ to name it. Within a segment use a parameter, as in /file-@name, or \* for a literal.`)
		}
	}
	if text, ok := joinTexts(pieces).literal(); ok && !isSafePath(text) {
		return p.mistake(pieces[0], "a request with this segment is always refused", "Remove the dot segment, NUL or invalid UTF-8.")
	}
	return nil
}

func (s *spelling) add(seg segment) {
	for _, piece := range seg {
		if piece.kind == wildcardToken {
			s.wildcard = len(s.segments)
		}
		if piece.kind != textToken {
			s.names = append(s.names, piece.text)
		}
	}
	s.segments = append(s.segments, seg)
}

// tail returns the segments after the wildcard.
func (s *spelling) tail() []segment { return s.segments[s.wildcard+1:] }
