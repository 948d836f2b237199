package net

// Each new route's sample path is searched for, to find the routes that hide it. Among many sibling edges,
// trying every one for every new route would take quadratic time. So a node with many edges files each under
// words that its segment must hold: "v2-" for @id:v2-[0-9]+. A sample then tries only the edges whose words
// it holds, and those that have none. Requests do not use the index.

import (
	"slices"
	"strings"
	"unicode"
)

// fewEdges is how many edges a node may have without an index.
const fewEdges = 8

// edgeIndex holds positions in a node's edges.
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

// indexEdges files the edges that the index lacks.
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
		word = caseless(word)
		x.byWord[word] = append(x.byWord[word], position)
		if !slices.Contains(x.lengths, len(word)) {
			x.lengths = append(x.lengths, len(word))
		}
	}
}

// rarest returns the set of words that the fewest edges are filed under. It returns nil if even that is
// so common that looking it up would cost more than it saves.
func (x *edgeIndex) rarest(sets [][]string) (rarest []string) {
	least := fewEdges + len(x.byStep)/16
	for _, words := range sets {
		if crowd := x.crowd(words); crowd < least {
			rarest, least = words, crowd
		}
	}
	return rarest
}

func (x *edgeIndex) crowd(words []string) (edges int) {
	for _, word := range words {
		edges += len(x.byWord[caseless(word)])
	}
	return edges
}

// narrowedTo returns a node that has all edges that may take a segment, in their order, and few others.
func (n *node) narrowedTo(text string) *node {
	if len(n.index.always) > len(n.edges)/2 {
		return n // Too few edges would be left out to pay for the copy.
	}
	text = caseless(text)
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

// keywords returns sets of words, of each of which a text that fits the segment holds one.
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

// caseless returns one form for all texts that differ only in case.
func caseless(text string) string {
	return strings.Map(func(r rune) rune {
		least := r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			least = min(least, other)
		}
		return least
	}, text)
}
