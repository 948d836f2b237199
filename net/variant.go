package net

import (
	"slices"
	"strings"
)

// Optional groups are expanded when a pattern is parsed, so that the search never deals with them. Each
// choice of groups is one variant. In order of preference, /posts(/@page)(/@tag) has
//
//	/posts/@page/@tag
//	/posts/@page
//	/posts/@tag
//	/posts
//
// Expansion first yields a row of tokens for each variant, which is then cut into segments.

const maxVariants = 64

// variant is a pattern with each optional group either taken or left out.
type variant struct {
	pattern   *Pattern
	segments  []segment
	names     []string // names of the captured values, in order; "" for an unnamed constraint
	extension string
	suffix    string // text after a final wildcard; other suffixes are merged into the last segment
	wildcard  int    // the index of the wildcard's segment, or -1
}

// expand sets p.variants, in order of preference: from the left, a variant with a group comes before the
// one without it.
func (p *Pattern) expand() error {
	rows, rest, err := p.expandGroup(p.tokens)
	if err != nil {
		return err
	}
	if len(rest) > 0 {
		return p.errorAt(rest[0], "this ) closes no group", `Remove it, or write \) for a literal.`)
	}
	for _, row := range rows {
		v, err := p.newVariant(row)
		if err != nil {
			return err
		}
		p.variants = append(p.variants, v)
	}
	return nil
}

// expandGroup expands tokens up to the first unmatched ")". It returns the tokens from there on as rest.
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
			return nil, nil, p.errorAt(first, "this group is never closed", `Add a ), or write \( for a literal.`)
		case len(rows)*(len(inner)+1) > maxVariants:
			return nil, nil, p.errorAt(first, "the optional groups yield more than 64 variants", "Nest the groups, or split the route.")
		}
		rows, tokens = combine(rows, append(inner, nil)), after[1:]
	}
	return rows, tokens, nil
}

// combine returns every head followed by every tail.
func combine(heads, tails [][]token) [][]token {
	var rows [][]token
	for _, head := range heads {
		for _, tail := range tails {
			rows = append(rows, slices.Concat(head, tail))
		}
	}
	return rows
}

// newVariant cuts a row of tokens, which has no groups left, into segments.
func (p *Pattern) newVariant(row []token) (variant, error) {
	v := variant{pattern: p, wildcard: -1, segments: make([]segment, 0, len(row)/2+1)}
	for len(row) > 0 {
		if row[0].kind == slashToken {
			if p.isDoubledSlash(row[0]) {
				return v, p.errorAt(row[0], "an empty segment can never match", "Remove a slash.")
			}
			row = row[1:]
			continue
		}
		end := slices.IndexFunc(row, func(t token) bool { return t.kind == slashToken })
		if end < 0 {
			end = len(row)
		}
		if err := p.checkSegment(row[:end]); err != nil {
			return v, err
		}
		v.add(joinTexts(row[:end]))
		row = row[end:]
	}
	return v, nil
}

// isDoubledSlash reports whether slash starts a "//" in the pattern's text, other than at its end. Slashes
// that meet only when a group is left out count as one.
func (p *Pattern) isDoubledSlash(slash token) bool {
	rest := p.path[slash.to:]
	return strings.HasPrefix(rest, "/") && strings.Trim(rest, "/") != ""
}

func (p *Pattern) checkSegment(pieces []token) error {
	for _, piece := range pieces {
		if piece.kind == wildcardToken && len(pieces) > 1 {
			return p.errorAt(piece, "a wildcard is a whole segment", `Write /*, or /@path:.+ to name it. Within a segment use a parameter, as in /file-@name, or \* for a literal.`)
		}
	}
	if text, ok := joinTexts(pieces).literal(); ok && !isSafePath(text) {
		return p.errorAt(pieces[0], "a request with this segment is always refused", "Remove the dot segment, NUL or invalid UTF-8.")
	}
	return nil
}

func (v *variant) add(seg segment) {
	for _, piece := range seg {
		if piece.kind == wildcardToken {
			v.wildcard = len(v.segments)
		}
		if piece.kind != textToken {
			v.names = append(v.names, piece.text)
		}
	}
	v.segments = append(v.segments, seg)
}

// tail returns the segments after the wildcard.
func (v *variant) tail() []segment { return v.segments[v.wildcard+1:] }
