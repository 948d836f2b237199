package net

import (
	"math"
	"slices"
	"strconv"
)

// The tree is a radix tree over the literal text of all spellings. Where a spelling has a
// segment with parameters, or a wildcard, an edge leads from one such tree to the next.
//
// Spellings are inserted in the order of their ranks. So leaves and edges are sorted by rank as
// they stand, and whatever a spelling creates keeps its rank as the earliest below that point.

type rank = int32

const noRank rank = math.MaxInt32

type node struct {
	// text must follow in the path. For a child it leaves out the byte by which its parent picks it.
	text string
	// children[b-lowest] is the child for the byte b, or nil.
	children []*node
	lowest   byte
	earliest rank
	edges    []*edge
	leaves   []leaf
}

// leaf is the end of a spelling.
type leaf struct {
	takes, allows methodSet
	rank          rank
	route         int32
	spelling      *spelling
	pattern       *Pattern
}

// edge takes one segment with parameters, which starts after a slash, or a wildcard, which starts at one.
type edge struct {
	// A value of between least and most bytes that are all in class fits without a closer look.
	class       *[256]bool
	least, most int
	captures    int
	next        *node
	splitter    *splitter
	wildcard    *wildcard
	shape       string
}

type wildcard struct {
	tail       int // segments that follow it
	needsValue bool
}

var noBytes [256]bool

// insert adds a spelling below the root. The caller has made sure that its segments compile.
func (t *Table) insert(end leaf) {
	at, text := t.root, t.base
	for i, seg := range end.spelling.segments {
		if literal, ok := seg.literal(); ok {
			text += "/" + foldIf(t.ignoreCase, literal)
			continue
		}
		var step edge
		if i == end.spelling.wildcard {
			step = wildcardEdge(end.spelling)
		} else {
			step, text = *t.segmentEdges[seg.shape()], text+"/"
		}
		at, text = at.descend(text, end.rank).follow(step), ""
	}
	at = at.descend(text, end.rank)
	at.leaves = append(at.leaves, end)
}

// descend gives the node at which text ends, and makes or splits nodes as needed.
func (n *node) descend(text string, by rank) *node {
	if n.earliest == noRank {
		n.text, n.earliest = text, by
	}
	shared := 0
	for shared < len(text) && shared < len(n.text) && text[shared] == n.text[shared] {
		shared++
	}
	if shared < len(n.text) {
		lower, pick := *n, n.text[shared]
		lower.text = n.text[shared+1:]
		*n = node{text: n.text[:shared], earliest: n.earliest}
		n.adopt(pick, &lower)
	}
	if shared == len(text) {
		return n
	}
	if n.child(text[shared]) == nil {
		n.adopt(text[shared], &node{earliest: noRank})
	}
	return n.child(text[shared]).descend(text[shared+1:], by)
}

func (n *node) child(b byte) *node {
	if i := int(b - n.lowest); i < len(n.children) {
		return n.children[i]
	}
	return nil
}

func (n *node) adopt(b byte, child *node) {
	if len(n.children) == 0 {
		n.lowest = b
	}
	if b < n.lowest {
		n.children, n.lowest = slices.Concat(make([]*node, n.lowest-b), n.children), b
	}
	if missing := int(b-n.lowest) + 1 - len(n.children); missing > 0 {
		n.children = append(n.children, make([]*node, missing)...)
	}
	n.children[b-n.lowest] = child
}

func (n *node) follow(step edge) *node {
	for _, known := range n.edges {
		if known.shape == step.shape {
			return known.next
		}
	}
	step.next = &node{earliest: noRank}
	n.edges = append(n.edges, &step)
	return step.next
}

func wildcardEdge(s *spelling) edge {
	w := &wildcard{tail: len(s.tail()), needsValue: s.segments[s.wildcard][0].needsValue()}
	return edge{wildcard: w, captures: 1, shape: "*" + strconv.Itoa(w.tail) + strconv.FormatBool(w.needsValue)}
}

// compileSegments prepares one edge for each shape of segment that the table has not met yet.
func (t *Table) compileSegments(s *spelling) error {
	for i, seg := range s.segments {
		if _, isLiteral := seg.literal(); isLiteral || i == s.wildcard || t.segmentEdges[seg.shape()] != nil {
			continue
		}
		split, err := newSplitter(seg, t.ignoreCase)
		if err != nil {
			return err
		}
		step := &edge{class: &noBytes, least: 1, splitter: split, captures: len(split.constraints), shape: seg.shape()}
		if len(seg) == 1 {
			t.addShortcut(step, seg[0])
		}
		t.segmentEdges[step.shape] = step
	}
	return nil
}

// addShortcut lets one pass over a value find its end, check its constraint and prove it safe.
func (t *Table) addShortcut(step *edge, param token) {
	if param.constraint == nil {
		step.class, step.most = &ordinary, math.MaxInt
		return
	}
	// The shortcut reads the search key, whose letters are folded in a table that ignores case.
	if run, ok := param.constraint.Run(); ok && !t.ignoreCase {
		step.class, step.least, step.most = new([256]bool), max(run.Min, 1), run.Max
		for b := range step.class {
			step.class[b] = run.Class[b] && ordinary[b]
		}
	}
}
