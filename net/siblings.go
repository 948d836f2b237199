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
	always  []int // These edges have no word.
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

// add files an edge under the set of words that the fewest others are filed under.
func (x *edgeIndex) add(through *step, position int) {
	x.byStep[through] = position
	sets := through.source.keywords()
	if sets == nil {
		x.always = append(x.always, position)
		return
	}
	for _, word := range slices.MinFunc(sets, func(a, b []string) int { return x.crowd(a) - x.crowd(b) }) {
		word = caseless(word)
		x.byWord[word] = append(x.byWord[word], position)
		if !slices.Contains(x.lengths, len(word)) {
			x.lengths = append(x.lengths, len(word))
		}
	}
}

func (x *edgeIndex) crowd(words []string) (edges int) {
	for _, word := range words {
		edges += len(x.byWord[caseless(word)])
	}
	return edges
}

// narrowedTo returns a node with only those edges that may take a segment, in their order.
func (n *node) narrowedTo(text string) *node {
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
