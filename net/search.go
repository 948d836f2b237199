package net

import "strings"

// The search goes depth first and remembers the earliest leaf that fits. Since every node knows
// the earliest rank below it, a branch that cannot beat that leaf is skipped. A node has one
// place in the path at which it can start, so it is visited at most once.

// search continues at n from the offset at, with depth values captured so far.
func (m *Match) search(n *node, at, depth int) {
	key := m.key
	for n != nil && n.earliest < m.best {
		if !strings.HasPrefix(key[at:], n.text) {
			return
		}
		at += len(n.text)
		var child *node
		if at < len(key) {
			child = n.child(key[at])
		} else {
			m.arrive(n, depth)
		}
		if len(n.edges) == 0 {
			n, at = child, at+1
			continue
		}
		if child != nil {
			m.search(child, at+1, depth)
		}
		for _, e := range n.edges {
			if e.next.earliest >= m.best {
				return
			}
			if end := m.take(e, at, depth); end >= 0 {
				m.search(e.next, end, depth+e.captures)
			}
		}
		return
	}
}

// arrive picks the earliest of the leaves at the path's end that takes the request.
func (m *Match) arrive(n *node, depth int) {
	for i := range n.leaves {
		end := &n.leaves[i]
		if end.rank >= m.best {
			return
		}
		if end.takes&m.method == 0 || end.rank < m.from {
			m.allowed |= end.allows
			continue
		}
		m.best, m.leaf = end.rank, end
		copy(m.values[:depth], m.trail[:depth])
		return
	}
}

// take captures what an edge takes at an offset, and gives the offset after it, or -1.
func (m *Match) take(e *edge, at, depth int) int {
	if e.wildcard != nil {
		return m.takeWildcard(e.wildcard, at, depth)
	}
	key, end := m.key, at
	for end < len(key) && e.class[key[end]] {
		end++
	}
	if (end == len(key) || key[end] == '/') && end-at >= e.least && end-at <= e.most {
		m.trail[depth] = span{int32(at), int32(end)}
		return end
	}
	if slash := strings.IndexByte(key[end:], '/'); slash >= 0 {
		end += slash
	} else {
		end = len(key)
	}
	if !e.splitter.split(m.path, key, at, end, m.trail[depth:]) {
		return -1
	}
	m.unchecked = true
	return end
}

// takeWildcard counts the segments after the wildcard from the path's end, so it tries one split only.
func (m *Match) takeWildcard(w *wildcard, at, depth int) int {
	key := m.key
	if at < len(key) && key[at] != '/' {
		return -1
	}
	end := len(key)
	for range w.tail {
		if end = strings.LastIndexByte(key[:end], '/'); end < at {
			return -1
		}
	}
	value := span{int32(min(at+1, end)), int32(end)}
	if value.from == value.to && w.needsValue {
		return -1
	}
	if w.tail == 0 && end > at {
		value.to = int32(len(m.path)) // it keeps a trailing slash
	}
	m.trail[depth], m.unchecked = value, true
	return end
}
