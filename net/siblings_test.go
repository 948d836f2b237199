package net

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func dropIndexes(n *node) {
	n.index = nil
	for i := range n.edges {
		dropIndexes(&n.edges[i].next)
	}
	for i := range n.literals {
		dropIndexes(&n.literals[i])
	}
}

func mustAdd(t *testing.T, table *Table, text string) (hiddenBy []int) {
	t.Helper()
	pattern, err := Parse(text, Options{})
	if err == nil {
		hiddenBy, err = table.Add(Route{Pattern: pattern})
	}
	if err != nil {
		t.Fatal(err)
	}
	return hiddenBy
}

func TestSiblings_IndexHidesWhatAFullSearchHides(t *testing.T) {
	formats := []string{
		"/k%d", "/K%d", "/é%d", "/k%d-@a", "/K%d-@a:[0-9]+", "/@a-k%d", "/k%d-1", "/@a:k%d[0-9]*", "/@a:(?i)k%d", "/@a:(?i)É%d", "/@a:k%d|x",
		"/@a:[a-z]+%d|y+", "/@a:(?:k%d)?z+", "/@a:(?:k%d)+", "/@a:[0-9]{1,1%d}", "/@a:k%d/*", "/@a:k%d/b", "/k%d/b", "/@a-%d-@b", "/*/k%d",
	}
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		options := TableOptions{CaseInsensitive: seed%2 == 0}
		indexed, full := NewTable(options), NewTable(options)
		for range 80 {
			text := fmt.Sprintf(formats[random.IntN(len(formats))], random.IntN(12))
			dropIndexes(full.root)
			got, want := mustAdd(t, indexed, text), mustAdd(t, full, text)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d: %s is hidden by %v, want %v", seed, text, got, want)
			}
		}
	}
}

func TestSiblings_SampleTriesFewEdges(t *testing.T) {
	for format, sample := range map[string]string{
		"/@a:k%d-[a-z]+": "k777-x", "/@a:[a-z]+-v%d": "x-v777", "/@a:(?i)[a-z]+_%d_.+": "x_777_x", "/k%d-@a": "k777-x", "/@a:a%[1]d.+|b%[1]d.+": "b777x",
	} {
		table := NewTable(TableOptions{})
		for i := 100; i < 1000; i++ {
			mustAdd(t, table, fmt.Sprintf(format, i))
		}
		if tried := len(table.root.narrowedTo(sample).edges); tried == 0 || tried > 10 {
			t.Errorf("%s: %d edges are tried", format, tried)
		}
	}
}
