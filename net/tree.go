package net

import (
	"math"
	"strconv"

	"github.com/flight/flight/internal/routing/constraint"
)

// The tree has one level for each path segment. A node has literal children, which it finds in a hash
// table, so that a lookup costs the same among ten siblings or ten thousand. It also has edges, each for a
// segment with parameters or for a wildcard, which are tried in order. For the routes
//
//	0: GET /users/new
//	1: GET /users/@id
//	2: PUT /users/@id
//
// the tree is
//
//	root
//	  literal "users"
//	    literal "new": leaf 0
//	    edge @: leaves 1, 2
//
// Variants are inserted in the order of their ranks. So a node's leaves and edges are always sorted by
// rank, and the variant that creates a node has the lowest rank in that node's subtree.

// rank is a variant's position in the order of insertion. Among those that match, the lowest rank wins.
type rank = int32

const noRank rank = math.MaxInt32

// node is a position in the tree. The fields that a search reads at the end of a path come first, in 32
// bytes, so that they tend to share a cache line.
type node struct {
	id          fingerprint // fingerprint of text
	earliest    rank        // the lowest rank in this subtree
	hasWildcard bool        // whether one of the edges is a wildcard
	leaves      *leaf       // head of a linked list

	edges    []edge
	literals []node
	// slots is a hash table over literals, with open addressing. A slot holds an index plus one, or zero if it is empty.
	// Its length is a power of two, and it is sparse enough that the first probe nearly always decides.
	slots []uint32
	text  string     // the segment, if this node is a literal child
	index *edgeIndex // It is nil for a node with few edges.
}

const slotsPerLiteral = 8

// leaf marks the node at which a variant ends.
type leaf struct {
	takes   methodSet
	rank    rank
	route   int32
	variant *variant
	next    *leaf
}

// edge leads to a child through a segment with parameters, or through a wildcard.
type edge struct {
	*step
	next node
}

// step matches the segment or wildcard of an edge. All edges with the same signature share one step.
type step struct {
	unconstrained bool            // one parameter without a constraint
	run           *constraint.Run // one parameter with a constraint of this simple kind
	splitter      *splitter       // It is nil for a wildcard.
	wildcard      *wildcard
	captures      int     // number of values captured
	source        segment // It is nil for a wildcard.
}

type wildcard struct {
	tail       int // number of segments after the wildcard
	needsValue bool
	suffix     string
}

// insert adds a variant, whose steps have been compiled.
func (t *Table) insert(end leaf) {
	at := t.root
	for _, text := range t.base {
		at = at.addLiteral(foldIf(t.ignoreCase, text), end.rank)
	}
	for i, seg := range end.variant.segments {
		if text, ok := seg.literal(); ok {
			at = at.addLiteral(foldIf(t.ignoreCase, text), end.rank)
		} else {
			at = at.addEdge(t.steps[end.variant.signature(i)], end.rank)
		}
	}
	last := &at.leaves
	for *last != nil {
		last = &(*last).next
	}
	*last = t.store(end)
}

// store allocates a leaf. Leaves lie side by side in blocks, so that those of a large table occupy few
// pages of memory.
func (t *Table) store(end leaf) *leaf {
	if len(t.block) == cap(t.block) {
		t.block = make([]leaf, 0, max(8, int(t.ranks)/2))
	}
	t.block = append(t.block, end)
	return &t.block[len(t.block)-1]
}

// literal returns the literal child for a segment, or nil. The node must have at least one literal child.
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

// addLiteral returns the literal child for text, which it creates with the rank by if there is none.
func (n *node) addLiteral(text string, by rank) *node {
	_, id := readLiteral(text, 0)
	if len(n.literals) > 0 {
		if child := n.literal(id, text); child != nil {
			return child
		}
	}
	n.literals = append(n.literals, node{id: id, text: text, earliest: by})
	unlisted := len(n.literals) - 1
	if len(n.literals)*slotsPerLiteral > len(n.slots) {
		// Grow the hash table, and enter every child again.
		n.slots = make([]uint32, max(slotsPerLiteral, 2*len(n.slots)))
		unlisted = 0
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

// addEdge returns the child behind the edge with the given step, which it creates with the rank by if there
// is none.
func (n *node) addEdge(through *step, by rank) *node {
	n.hasWildcard = n.hasWildcard || through.wildcard != nil
	i := n.edgeOf(through)
	if i < 0 {
		i = len(n.edges)
		n.edges = append(n.edges, edge{through, node{earliest: by}})
		n.indexEdges()
	}
	return &n.edges[i].next
}

// signature returns a key for segment i that is equal for segments that match the same paths in the same
// way.
func (v *variant) signature(i int) string {
	if i == v.wildcard {
		return "*" + strconv.Itoa(len(v.tail())) + strconv.FormatBool(v.segments[i][0].needsValue()) + v.suffix
	}
	return v.segments[i].signature()
}

// compileSteps adds a step to t.steps for each segment of v whose signature is new.
func (t *Table) compileSteps(v *variant) error {
	for i, seg := range v.segments {
		if _, isLiteral := seg.literal(); isLiteral || t.steps[v.signature(i)] != nil {
			continue
		}
		if i == v.wildcard {
			takes := &wildcard{tail: len(v.tail()), needsValue: seg[0].needsValue(), suffix: foldIf(t.ignoreCase, v.suffix)}
			t.steps[v.signature(i)] = &step{wildcard: takes, captures: 1}
			continue
		}
		split, err := newSplitter(seg, t.ignoreCase)
		if err != nil {
			return err
		}
		compiled := &step{source: seg, splitter: split, captures: len(split.constraints), unconstrained: len(seg) == 1 && seg[0].constraint == nil}
		if len(seg) == 1 && !compiled.unconstrained {
			compiled.run = seg[0].constraint.Run()
		}
		t.steps[v.signature(i)] = compiled
	}
	return nil
}
