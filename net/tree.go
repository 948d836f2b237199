package net

import (
	"math"
	"strconv"

	"github.com/flight/flight/internal/routing/constraint"
)

// The tree has one level for each segment. A node finds a literal child in a hash table, so
// that a step costs the same among ten siblings or ten thousand. Edges lead on through a segment
// with parameters, or through a wildcard.
//
// Spellings are inserted in the order of their ranks. So leaves and edges are sorted by rank as
// they stand, and whatever a spelling creates keeps its rank as the earliest below that point.

type rank = int32

const noRank rank = math.MaxInt32

// node starts with the 32 bytes that a search needs of it at the end of a path.
type node struct {
	id          fingerprint // of a literal child's segment
	earliest    rank
	hasWildcard bool
	leaves      *leaf // the first of a list

	edges    []edge
	literals []node
	// slots is a hash table over literals, with open addressing. It holds an index plus one, or zero.
	// Its length is a power of two, and it is sparse enough that the first probe nearly always decides.
	slots []uint32
	text  string     // a literal child's segment
	index *edgeIndex // It is nil for a node with few edges.
}

const slotsPerLiteral = 8

// leaf is the end of a spelling.
type leaf struct {
	takes    methodSet
	rank     rank
	route    int32
	spelling *spelling
	next     *leaf
}

// edge takes one segment with parameters or, if splitter is nil, a wildcard.
type edge struct {
	*step
	next node
}

// step is what an edge takes. All edges of one shape share it.
type step struct {
	isFree   bool            // one parameter without a constraint
	run      *constraint.Run // one parameter with a constraint of this simple kind
	splitter *splitter
	wildcard *wildcard
	captures int
	source   segment // It is nil for a wildcard.
}

type wildcard struct {
	tail       int // segments that follow it
	needsValue bool
	suffix     string
}

// insert adds a spelling, whose steps have been compiled.
func (t *Table) insert(end leaf) {
	at := t.root
	for _, text := range t.base {
		at = at.addLiteral(foldIf(t.ignoreCase, text), end.rank)
	}
	for i, seg := range end.spelling.segments {
		if text, ok := seg.literal(); ok {
			at = at.addLiteral(foldIf(t.ignoreCase, text), end.rank)
		} else {
			at = at.addEdge(t.steps[end.spelling.shape(i)], end.rank)
		}
	}
	last := &at.leaves
	for *last != nil {
		last = &(*last).next
	}
	*last = t.store(end)
}

// store keeps leaves side by side in blocks, so that a large table's lie in few pages of memory.
func (t *Table) store(end leaf) *leaf {
	if len(t.block) == cap(t.block) {
		t.block = make([]leaf, 0, max(8, int(t.ranks)/2))
	}
	t.block = append(t.block, end)
	return &t.block[len(t.block)-1]
}

// literal finds a literal child, or gives nil. The node must have some.
func (n *node) literal(id fingerprint, text string) *node {
	for i := id.hash(); ; i++ {
		slot := n.slots[i&(len(n.slots)-1)]
		if slot == 0 {
			return nil
		}
		if child := &n.literals[slot-1]; child.id == id && (len(text) < exactLength || child.text == text) {
			return child
		}
	}
}

func (n *node) addLiteral(text string, by rank) *node {
	_, id := readLiteral(text, 0)
	if len(n.literals) > 0 && n.literal(id, text) != nil {
		return n.literal(id, text)
	}
	n.literals = append(n.literals, node{id: id, text: text, earliest: by})
	unlisted := len(n.literals) - 1
	if len(n.literals)*slotsPerLiteral > len(n.slots) {
		n.slots, unlisted = make([]uint32, max(slotsPerLiteral, 2*len(n.slots))), 0
	}
	for ; unlisted < len(n.literals); unlisted++ {
		i, mask := n.literals[unlisted].id.hash(), len(n.slots)-1
		for n.slots[i&mask] != 0 {
			i++
		}
		n.slots[i&mask] = uint32(unlisted + 1)
	}
	return &n.literals[len(n.literals)-1]
}

func (n *node) addEdge(through *step, by rank) *node {
	n.hasWildcard = n.hasWildcard || through.wildcard != nil
	i := n.edgeOf(through)
	if i < 0 {
		i, n.edges = len(n.edges), append(n.edges, edge{through, node{earliest: by}})
		n.indexEdges()
	}
	return &n.edges[i].next
}

// shape is equal for segments that take the same paths in the same way.
func (s *spelling) shape(i int) string {
	if i == s.wildcard {
		return "*" + strconv.Itoa(len(s.tail())) + strconv.FormatBool(s.segments[i][0].needsValue()) + s.suffix
	}
	return s.segments[i].shape()
}

// compileSteps prepares a step for each shape that the table has not met yet.
func (t *Table) compileSteps(s *spelling) error {
	for i, seg := range s.segments {
		if _, isLiteral := seg.literal(); isLiteral || t.steps[s.shape(i)] != nil {
			continue
		}
		if i == s.wildcard {
			takes := &wildcard{tail: len(s.tail()), needsValue: seg[0].needsValue(), suffix: foldIf(t.ignoreCase, s.suffix)}
			t.steps[s.shape(i)] = &step{wildcard: takes, captures: 1}
			continue
		}
		split, err := newSplitter(seg, t.ignoreCase)
		if err != nil {
			return err
		}
		compiled := &step{source: seg, splitter: split, captures: len(split.constraints), isFree: len(seg) == 1 && seg[0].constraint == nil}
		if len(seg) == 1 && !compiled.isFree {
			compiled.run = seg[0].constraint.Run()
		}
		t.steps[s.shape(i)] = compiled
	}
	return nil
}
