package net

import "strings"

// The search walks the tree depth first, and remembers the matching leaf with the lowest rank in m.best. It
// cannot stop at the first match, since another branch may hold an earlier route. But every node records
// the lowest rank in its subtree, so a branch that cannot beat m.best is skipped.
//
// A node can be reached at only one offset in the path, even after a wildcard, so it is visited at most
// once.
//
// Captured values go into m.trail on the way down, where other branches may overwrite them. They are copied
// to m.values whenever a better leaf is found.

// search matches m.key[at:] against the subtree of n, with depth values captured so far. The offset at is
// that of a slash, or the end of the key. Where only one branch is left to try, search follows it in its
// loop instead of recursing.
func (m *Match) search(n *node, at, depth int) {
	key := m.key
	for n.earliest < m.best {
		if at == len(key) {
			m.matchLeaves(n, at, depth)
			return
		}
		if len(n.literals) > 0 {
			word, length := cutAtZero(wordAt(key, at+1))
			end, id := at+1+length, fingerprint{first: word}
			if length == 8 { // This is readLiteral inlined, so that short literals cost no call.
				end, id = readLongLiteral(key, end, word)
			}
			if child := n.literal(id, key[at+1:end]); child != nil {
				if len(n.edges) == 0 {
					n, at = child, end
					continue
				}
				m.search(child, end, depth)
			}
		}
		if len(n.edges) == 0 || n.edges[0].next.earliest >= m.best {
			return
		}
		end, suspect := readValue(key, at+1)
		if suspect {
			m.unchecked = true
		}
		if len(n.edges) != 1 || !n.edges[0].takesWhole(m.path[at+1:end]) {
			m.tryEdges(n, at, end, depth)
			return
		}
		m.trail[depth] = span{int32(at + 1), int32(end)}
		n, at, depth = &n.edges[0].next, end, depth+1
	}
}

// takesWhole is the fast path for a segment that is one parameter with at most a simple constraint. If it
// returns false, the segment may still match by the splitter.
func (s *step) takesWhole(value string) bool {
	return value != "" && (s.unconstrained || s.run != nil && s.run.Match(value))
}

// tryEdges searches below each edge of n that matches the segment m.key[at+1:end].
func (m *Match) tryEdges(n *node, at, end, depth int) {
	if m.isSample && n.index != nil {
		n = n.narrowedTo(m.path[at:end])
	}
	for i := range n.edges {
		switch e := &n.edges[i]; {
		case e.next.earliest >= m.best:
			return
		case e.wildcard != nil:
			m.tryWildcard(e, at, depth)
		case end > at && e.splitter.split(m.path, m.key, at+1, end, m.trail[depth:]):
			m.search(&e.next, end, depth+e.captures)
		}
	}
}

// tryWildcard searches below a wildcard edge. The number of segments after the wildcard is fixed, so
// counting them off from the end of the path leaves only one value to try.
func (m *Match) tryWildcard(e *edge, at, depth int) {
	end := len(m.key)
	for range e.wildcard.tail {
		if end = strings.LastIndexByte(m.key[:end], '/'); end < at {
			return
		}
	}
	value := span{int32(min(at+1, end)), int32(end)}
	switch suffix := e.wildcard.suffix; {
	case value.from == value.to && e.wildcard.needsValue:
		return
	case suffix != "":
		stem, ok := strings.CutSuffix(m.key[at:], suffix)
		if !ok || strings.HasSuffix(stem, "/") || !isSafePath(m.path[at:at+len(stem)]) {
			return
		}
		value.to -= int32(len(suffix))
	case e.wildcard.tail == 0 && end > at:
		value.to = int32(len(m.path)) // A final wildcard's value keeps a trailing slash.
	}
	m.trail[depth], m.unchecked = value, true
	m.search(&e.next, end, depth+1)
}

// matchLeaves runs when the path ends at n. It picks the earliest leaf that matches the request's method
// and origin, and collects the methods of those before it for the Allow header. It then tries any wildcard
// edge, since a wildcard can match zero segments.
func (m *Match) matchLeaves(n *node, at, depth int) {
	for end := n.leaves; end != nil && end.rank < m.best; end = end.next {
		if end.takes&conditional != 0 && !end.variant.pattern.matchesOrigin(m.scheme, m.host) {
			continue
		}
		if end.takes&m.method == 0 {
			// When HEAD is tried as GET, each route that names HEAD has been skipped already.
			if m.method != methodHeadAsGet || end.takes&methodHead == 0 {
				m.allowed |= end.takes.listed()
			}
			continue
		}
		if end.rank < m.from {
			continue
		}
		m.best, m.leaf = end.rank, end
		m.keepTrail(depth)
		break
	}
	if n.hasWildcard {
		m.tryEdges(n, at, at, depth)
	}
}

// keepTrail copies the captured values to m.values. It copies the usual few in one fixed-size move, which
// is faster than a call to copy.
func (m *Match) keepTrail(depth int) {
	const few = 4
	*(*[few]span)(m.values[:]) = [few]span(m.trail[:])
	if depth > few {
		m.values = m.trail
	}
}
