package net

import (
	"net/url"
	"slices"
	"strings"
)

// This file finds routes that no request can reach, such as /users/new after /users/@id.
//
// A variant is hidden, for some methods, by an earlier variant that covers it: one that matches every path
// that it matches. Such a variant must also match any one sample path of the later one. So a search of the
// tree for a sample yields the few candidates, which are then compared segment by segment.
//
// The check is conservative. Where it cannot prove that one variant covers another, the route is accepted.

// reach returns those methods of takes by which a new route could still be reached, and the routes that
// hide it for other methods or variants.
func (t *Table) reach(p *Pattern, takes methodSet) (reachable methodSet, hiddenBy []int) {
	for i := range p.variants {
		later, left := &p.variants[i], takes
		for _, earlier := range t.candidates(later, takes) {
			if earlier.takes&left == 0 || t.routes[earlier.route].MayPass {
				continue
			}
			if !t.covers(earlier.variant, later) || !earlier.variant.pattern.coversOrigin(p) {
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

// candidates returns the leaves that match a sample path of v, in order of rank.
func (t *Table) candidates(v *variant, methods methodSet) []*leaf {
	path, key, ok := v.sample()
	if !ok || !t.canHide {
		return nil
	}
	var found []*leaf
	base := t.basePath()
	m := Match{path: base + path, key: foldIf(t.ignoreCase, base+key), method: methods, isSample: true}
	m.From(v.pattern.sampleOrigin())
	for t.resume(&m) == Found {
		found = append(found, m.leaf)
		m.from = m.leaf.rank + 1
	}
	return found
}

// sample returns a path that the variant matches, and its search key. If it finds none, ok is false.
func (v *variant) sample() (path, key string, ok bool) {
	var text strings.Builder
	for _, seg := range v.segments {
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
	text.WriteString(v.suffix)
	return strings.ReplaceAll(text.String(), encodedSlash, "/"), text.String(), true
}

// covers reports whether earlier is certain to match every path that later matches.
func (t *Table) covers(earlier, later *variant) bool {
	if earlier.wildcard < 0 {
		return later.wildcard < 0 && slices.EqualFunc(earlier.segments, later.segments, t.coversSegment)
	}
	if earlier.suffix != "" && !t.alwaysHasSuffix(later, earlier.suffix) {
		return false
	}
	head, tail := earlier.segments[:earlier.wildcard], earlier.tail()
	surplus := len(later.segments) - len(head) - len(tail) // segments that the earlier wildcard is sure to get
	if later.wildcard >= 0 {
		if later.wildcard < len(head) || len(later.tail()) < len(tail) {
			return false
		}
		if !later.needsValue() {
			surplus--
		}
	}
	if surplus < 0 || surplus == 0 && earlier.needsValue() {
		return false
	}
	return slices.EqualFunc(head, later.segments[:len(head)], t.coversSegment) &&
		slices.EqualFunc(tail, later.segments[len(later.segments)-len(tail):], t.coversSegment)
}

// needsValue reports whether a variant's wildcard must take something.
func (v *variant) needsValue() bool { return v.suffix != "" || v.segments[v.wildcard][0].needsValue() }

// alwaysHasSuffix reports whether every path of v is certain to end in suffix, with more than dots before
// it in the last segment.
func (t *Table) alwaysHasSuffix(v *variant, suffix string) bool {
	last := len(v.segments) - 1
	if last < 0 || v.wildcard == last {
		return foldIf(t.ignoreCase, v.suffix) == foldIf(t.ignoreCase, suffix)
	}
	text, isLiteral := v.segments[last].literal()
	stem, ok := strings.CutSuffix(foldIf(t.ignoreCase, text), foldIf(t.ignoreCase, suffix))
	return isLiteral && ok && strings.Trim(stem, ".") != ""
}

func (t *Table) basePath() string { return strings.Join(append([]string{""}, t.base...), "/") }

// Sample returns a URL that a route's pattern takes, or nil if none is easy to find.
func (t *Table) Sample(route int) *url.URL {
	p := t.routes[route].Pattern
	path, key, ok := p.variants[0].sample()
	origin := p.sampleOrigin()
	if !ok || !isSafePath(path) || !p.matchesOrigin(origin.Scheme, hostPath(origin.Host)) {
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

// coversSegment reports whether earlier is certain to match every segment that later matches.
func (t *Table) coversSegment(earlier, later segment) bool {
	if slices.EqualFunc(earlier, later, t.coversPiece) {
		return true
	}
	if _, isLiteral := earlier.literal(); isLiteral {
		return false
	}
	split := t.steps[earlier.signature()].splitter
	unconstrained := len(split.constraints) == 1 && split.constraints[0] == nil
	if text, isLiteral := later.literal(); isLiteral {
		// Where case is ignored, a request can write the literal in a case that the constraint rejects.
		if t.ignoreCase && !unconstrained && strings.ToLower(text) != strings.ToUpper(text) {
			return false
		}
		return split.split(text, foldIf(t.ignoreCase, text), 0, len(text), make([]span, maxParams))
	}
	prefix, _, suffix := later.affixes()
	return unconstrained && strings.HasPrefix(foldIf(t.ignoreCase, prefix), split.prefix) &&
		strings.HasSuffix(foldIf(t.ignoreCase, suffix), split.suffix)
}

func (t *Table) coversPiece(earlier, later token) bool {
	if earlier.kind == textToken || later.kind == textToken {
		return earlier.kind == later.kind && foldIf(t.ignoreCase, earlier.text) == foldIf(t.ignoreCase, later.text)
	}
	return earlier.constraint.Covers(later.constraint)
}
