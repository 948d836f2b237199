package net

import (
	"math"
	"slices"
	"strconv"

	"github.com/flight/flight/internal/constraint"
)

// The tree has one level for each segment. A node finds a literal child in a hash table, so
// that a step costs the same among ten siblings or ten thousand. Edges lead on through a segment
// with parameters, or through a wildcard.
//
// Spellings are inserted in the order of their ranks. So leaves and edges are sorted by rank as
// they stand, and whatever a spelling creates keeps its rank as the earliest below that point.

type rank = int32

const noRank rank = math.MaxInt32

type node struct {
	// A literal child has its segment here. In a free slot of the hash table, text is empty.
	id   fingerprint
	text string

	earliest rank
	count    int32  // of the literal children
	literals []node // open addressing; the length is a power of two, and at least half are free
	edges    []edge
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
}

type wildcard struct {
	tail       int // segments that follow it
	needsValue bool
}

// insert adds a spelling, whose steps have been compiled.
func (t *Table) insert(end leaf) {
	at := t.root
	for i, seg := range end.spelling.segments {
		if text, ok := seg.literal(); ok {
			at = at.addLiteral(foldIf(t.ignoreCase, text), end.rank)
		} else {
			at = at.addEdge(t.steps[end.spelling.shape(i)], end.rank)
		}
	}
	at.leaves = append(at.leaves, end)
}

// slot gives the place of a literal child, which is free if there is none. The table must not be empty.
func (n *node) slot(id fingerprint, text string) *node {
	for i := id.hash(); ; i++ {
		child := &n.literals[i&(len(n.literals)-1)]
		if child.text == "" || child.id == id && len(child.text) == len(text) && (len(text) <= exactLength || child.text == text) {
			return child
		}
	}
}

func (n *node) addLiteral(text string, by rank) *node {
	_, id := readLiteral(text, 0)
	if len(n.literals) > 0 && n.slot(id, text).text != "" {
		return n.slot(id, text)
	}
	if n.count++; int(n.count)*2 > len(n.literals) {
		children := n.literals
		n.literals = make([]node, max(2, 2*len(children)))
		for _, child := range children {
			if child.text != "" {
				*n.slot(child.id, child.text) = child
			}
		}
	}
	child := n.slot(id, text)
	*child = node{id: id, text: text, earliest: by}
	return child
}

func (n *node) addEdge(through *step, by rank) *node {
	i := slices.IndexFunc(n.edges, func(e edge) bool { return e.step == through })
	if i < 0 {
		i, n.edges = len(n.edges), append(n.edges, edge{through, node{earliest: by}})
	}
	return &n.edges[i].next
}

// shape is equal for segments that take the same paths in the same way.
func (s *spelling) shape(i int) string {
	if i == s.wildcard {
		return "*" + strconv.Itoa(len(s.tail())) + strconv.FormatBool(s.segments[i][0].needsValue())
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
			t.steps[s.shape(i)] = &step{wildcard: &wildcard{tail: len(s.tail()), needsValue: seg[0].needsValue()}, captures: 1}
			continue
		}
		split, err := newSplitter(seg, t.ignoreCase)
		if err != nil {
			return err
		}
		compiled := &step{splitter: split, captures: len(split.constraints), isFree: len(seg) == 1 && seg[0].constraint == nil}
		if len(seg) == 1 && !compiled.isFree {
			compiled.run = seg[0].constraint.Run()
		}
		t.steps[s.shape(i)] = compiled
	}
	return nil
}
