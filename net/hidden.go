package net

import (
	"net/url"
	"slices"
	"strings"
)

// A spelling is hidden, for some methods, by an earlier one that takes every path that it takes.
// Such an earlier spelling must take any one sample path too, so the tree itself finds the few
// candidates, which are then compared segment by segment. Every doubt counts as "not hidden".

// reach returns the methods by which a new route could still be reached, and the routes that take the others.
func (t *Table) reach(p *Pattern, takes methodSet) (reachable methodSet, hiddenBy []int) {
	for i := range p.spellings {
		later, left := &p.spellings[i], takes
		for _, earlier := range t.candidates(later, takes) {
			if earlier.takes&left == 0 || t.routes[earlier.route].MayPass || !t.covers(earlier.spelling, later) || !earlier.spelling.pattern.coversOrigin(p) {
				continue
			}
			left &^= earlier.takes
			if earlier.takes&methodHead != 0 {
				left &^= methodHeadAsGet
			}
			if !slices.Contains(hiddenBy, int(earlier.route)) {
				hiddenBy = append(hiddenBy, int(earlier.route))
			}
		}
		reachable |= left
	}
	return reachable, hiddenBy
}

func (t *Table) candidates(s *spelling, methods methodSet) []*leaf {
	path, key, ok := s.sample()
	if !ok || !t.canHide {
		return nil
	}
	var found []*leaf
	base := t.basePath()
	m := Match{path: base + path, key: foldIf(t.ignoreCase, base+key), method: methods, isSample: true}
	m.From(s.pattern.sampleOrigin())
	for t.resume(&m) == Found {
		found, m.from = append(found, m.leaf), m.leaf.rank+1
	}
	return found
}

// sample returns a path that the spelling takes, and its search key.
func (s *spelling) sample() (path, key string, ok bool) {
	var text strings.Builder
	for _, seg := range s.segments {
		text.WriteByte('/')
		for _, piece := range seg {
			value, ok := piece.text, true
			if piece.kind != textToken {
				value, ok = piece.constraint.Sample()
			}
			if !ok {
				return "", "", false
			}
			text.WriteString(strings.ReplaceAll(value, "/", encodedSlash))
		}
	}
	text.WriteString(s.suffix)
	return strings.ReplaceAll(text.String(), encodedSlash, "/"), text.String(), true
}

func (t *Table) covers(earlier, later *spelling) bool {
	if earlier.wildcard < 0 {
		return later.wildcard < 0 && slices.EqualFunc(earlier.segments, later.segments, t.coversSegment)
	}
	if earlier.suffix != "" && !t.endsIn(later, earlier.suffix) {
		return false
	}
	head, tail := earlier.segments[:earlier.wildcard], earlier.tail()
	spare := len(later.segments) - len(head) - len(tail) // segments that the earlier wildcard is sure to get
	if later.wildcard >= 0 {
		if later.wildcard < len(head) || len(later.tail()) < len(tail) {
			return false
		}
		if !later.needsValue() {
			spare--
		}
	}
	if spare < 0 || spare == 0 && earlier.needsValue() {
		return false
	}
	return slices.EqualFunc(head, later.segments[:len(head)], t.coversSegment) &&
		slices.EqualFunc(tail, later.segments[len(later.segments)-len(tail):], t.coversSegment)
}

// needsValue reports whether a spelling's wildcard must take something.
func (s *spelling) needsValue() bool { return s.suffix != "" || s.segments[s.wildcard][0].needsValue() }

// endsIn reports whether every path of a spelling ends in the suffix, after an ordinary stem.
func (t *Table) endsIn(s *spelling, suffix string) bool {
	last := len(s.segments) - 1
	if last < 0 || s.wildcard == last {
		return foldIf(t.ignoreCase, s.suffix) == foldIf(t.ignoreCase, suffix)
	}
	text, isLiteral := s.segments[last].literal()
	stem, ok := strings.CutSuffix(foldIf(t.ignoreCase, text), foldIf(t.ignoreCase, suffix))
	return isLiteral && ok && strings.Trim(stem, ".") != ""
}

func (t *Table) basePath() string { return strings.Join(append([]string{""}, t.base...), "/") }

// Sample returns a URL that a route's pattern takes, or nil if none is easy to find.
func (t *Table) Sample(route int) *url.URL {
	p := t.routes[route].Pattern
	path, key, ok := p.spellings[0].sample()
	origin := p.sampleOrigin()
	if !ok || !isSafePath(path) || !p.admits(origin.Scheme, hostPath(origin.Host)) {
		return nil
	}
	segments := slices.Clone(t.base)
	for _, text := range strings.Split(key, "/")[1:] {
		segments = append(segments, strings.ReplaceAll(text, encodedSlash, "/"))
	}
	link := pathURL(segments)
	link.Scheme, link.Host = origin.Scheme, origin.Host
	return link
}

func (t *Table) coversSegment(earlier, later segment) bool {
	if slices.EqualFunc(earlier, later, t.coversPiece) {
		return true
	}
	if _, isLiteral := earlier.literal(); isLiteral {
		return false
	}
	split := t.steps[earlier.shape()].splitter
	isFree := len(split.constraints) == 1 && split.constraints[0] == nil
	if text, isLiteral := later.literal(); isLiteral {
		// Where case is ignored, a request can spell the literal so that a constraint refuses it.
		if t.ignoreCase && !isFree && strings.ToLower(text) != strings.ToUpper(text) {
			return false
		}
		return split.split(text, foldIf(t.ignoreCase, text), 0, len(text), make([]span, maxParams))
	}
	prefix, _, suffix := later.affixes()
	return isFree && strings.HasPrefix(foldIf(t.ignoreCase, prefix), split.prefix) &&
		strings.HasSuffix(foldIf(t.ignoreCase, suffix), split.suffix)
}

func (t *Table) coversPiece(earlier, later token) bool {
	if earlier.kind == textToken || later.kind == textToken {
		return earlier.kind == later.kind && foldIf(t.ignoreCase, earlier.text) == foldIf(t.ignoreCase, later.text)
	}
	return earlier.constraint.Covers(later.constraint)
}
