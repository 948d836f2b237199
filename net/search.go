package net

import "strings"

// The search goes depth first and remembers the earliest leaf that fits. Since every node knows
// the earliest rank below it, a branch that cannot beat that leaf is skipped. A node has one
// place in the path at which it can start, so it is visited at most once.

// search continues at n, with depth values captured so far. The offset at is that of a slash, or the key's end.
// It follows a node's last choice in its loop, and calls itself only for the others.
func (m *Match) search(n *node, at, depth int) {
	key := m.key
	for n.earliest < m.best {
		if at == len(key) {
			m.arrive(n, at, depth)
			return
		}
		if len(n.literals) > 0 {
			word, length := cutAtZero(wordAt(key, at+1))
			end, id := at+1+length, fingerprint{first: word}
			if length == 8 { // most literals are shorter, and are spared the call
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
		end, odd := readValue(key, at+1)
		if odd {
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

// takesWhole is the short way for a segment that is one simple parameter.
func (s *step) takesWhole(value string) bool {
	return value != "" && (s.isFree || s.run != nil && s.run.Match(value))
}

// tryEdges tries each way on from the segment between the slash at at, and end.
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

// tryWildcard counts the segments after the wildcard from the path's end, so it tries one split only.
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
		value.to = int32(len(m.path)) // it keeps a trailing slash
	}
	m.trail[depth], m.unchecked = value, true
	m.search(&e.next, end, depth+1)
}

// arrive, at the path's end, picks the earliest leaf that takes the request. A wildcard can take nothing, too.
func (m *Match) arrive(n *node, at, depth int) {
	for end := n.leaves; end != nil && end.rank < m.best; end = end.next {
		if end.takes&conditional != 0 && !end.spelling.pattern.admits(m.scheme, m.host) {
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

// keepTrail copies the usual few values in one fixed move, which is quicker than a call to copy.
func (m *Match) keepTrail(depth int) {
	const few = 4
	*(*[few]span)(m.values[:]) = [few]span(m.trail[:])
	if depth > few {
		m.values = m.trail
	}
}
