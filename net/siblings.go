package net

import (
	"slices"
	"strings"
	"unicode"
)

// This file keeps Table.Add fast when a node has many edges. Requests do not use it.
//
// Add searches for a sample path of each new route, to find the routes that hide it (see hidden.go). Trying
// every sibling edge for every new route would take quadratic time. So a node with many edges indexes each
// one by keywords, one of which a matching segment must contain: "v2-" for @id:v2-[0-9]+. A sample then
// tries only the edges whose keywords it contains, and those that have none.

// fewEdges is how many edges a node may have without an index.
const fewEdges = 8

// edgeIndex finds a node's edges by step or by keyword. Its values are positions in node.edges.
type edgeIndex struct {
	byStep  map[*step]int
	byWord  map[string][]int
	lengths []int // These are the different lengths of the words.
	always  []int // These edges have no rare word.
}

// edgeOf returns the position of the edge that takes a step, or -1.
func (n *node) edgeOf(through *step) int {
	if n.index == nil {
		return slices.IndexFunc(n.edges, func(e edge) bool { return e.step == through })
	}
	if i, ok := n.index.byStep[through]; ok {
		return i
	}
	return -1
}

// indexEdges adds any new edges to the index, which it creates once the node has more than fewEdges.
func (n *node) indexEdges() {
	if len(n.edges) <= fewEdges {
		return
	}
	if n.index == nil {
		n.index = &edgeIndex{byStep: map[*step]int{}, byWord: map[string][]int{}}
	}
	for i := len(n.index.byStep); i < len(n.edges); i++ {
		n.index.add(n.edges[i].step, i)
	}
}

func (x *edgeIndex) add(through *step, position int) {
	x.byStep[through] = position
	words := x.rarest(through.source.keywords())
	if words == nil {
		x.always = append(x.always, position)
	}
	for _, word := range words {
		word = canonicalCase(word)
		x.byWord[word] = append(x.byWord[word], position)
		if !slices.Contains(x.lengths, len(word)) {
			x.lengths = append(x.lengths, len(word))
		}
	}
}

// rarest returns the set of words under which the fewest edges are indexed. It returns nil if even that set
// is so common that looking it up would cost more than it saves.
func (x *edgeIndex) rarest(sets [][]string) (rarest []string) {
	least := fewEdges + len(x.byStep)/16
	for _, words := range sets {
		if count := x.countEdges(words); count < least {
			rarest, least = words, count
		}
	}
	return rarest
}

// countEdges returns the number of index entries under words.
func (x *edgeIndex) countEdges(words []string) (edges int) {
	for _, word := range words {
		edges += len(x.byWord[canonicalCase(word)])
	}
	return edges
}

// narrowedTo returns a node with a subset of n's edges, in their order, that includes all that may match
// text.
func (n *node) narrowedTo(text string) *node {
	if len(n.index.always) > len(n.edges)/2 {
		return n // Too few edges would be left out to pay for the copy.
	}
	text = canonicalCase(text)
	positions := slices.Clone(n.index.always)
	for _, length := range n.index.lengths {
		for end := length; end <= len(text); end++ {
			positions = append(positions, n.index.byWord[text[end-length:end]]...)
		}
	}
	slices.Sort(positions)
	narrow := &node{}
	for _, i := range slices.Compact(positions) {
		narrow.edges = append(narrow.edges, n.edges[i])
	}
	return narrow
}

// keywords returns sets of words. A text that matches the segment contains at least one word of each set.
func (s segment) keywords() (sets [][]string) {
	for _, piece := range s {
		if piece.kind == textToken {
			sets = append(sets, []string{piece.text})
		} else {
			sets = append(sets, piece.constraint.Keywords()...)
		}
	}
	return sets
}

// canonicalCase returns the same string for all texts that differ only in case.
func canonicalCase(text string) string {
	return strings.Map(func(r rune) rune {
		least := r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			least = min(least, other)
		}
		return least
	}, text)
}
