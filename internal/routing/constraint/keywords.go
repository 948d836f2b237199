package constraint

import (
	"regexp/syntax"
	"slices"
)

// Keywords returns sets of words. A value that fits holds at least one word of each set, if case is ignored.
// For v[0-9]+-(en|fr) they include {"v"} and {"en", "fr"}. A nil Constraint has none.
func (c *Constraint) Keywords() [][]string {
	if c == nil {
		return nil
	}
	return keywordsOf(c.tree)
}

func keywordsOf(re *syntax.Regexp) (sets [][]string) {
	if words := wordsOf(re); words != nil && !slices.Contains(words, "") {
		sets = append(sets, words)
	}
	least, _, _ := bounds(re)
	switch {
	case re.Op == syntax.OpLiteral && sets == nil:
		sets = append(sets, []string{string(re.Rune)})
	case re.Op == syntax.OpAlternate:
		sets = append(sets, keywordsOfChoice(re.Sub)...)
	case re.Op == syntax.OpConcat, least > 0:
		for _, sub := range re.Sub {
			sets = append(sets, keywordsOf(sub)...)
		}
	}
	return sets
}

// keywordsOfChoice returns the union of one set from each alternative, or nil if an alternative has none.
// It picks the set whose shortest word is longest, since long words occur in the fewest values.
func keywordsOfChoice(alternatives []*syntax.Regexp) [][]string {
	var joined []string
	for _, alternative := range alternatives {
		sets := keywordsOf(alternative)
		if sets == nil {
			return nil
		}
		best := slices.MaxFunc(sets, func(a, b []string) int { return shortest(a) - shortest(b) })
		joined = append(joined, best...)
	}
	return [][]string{joined}
}

func shortest(words []string) int {
	return len(slices.MinFunc(words, func(a, b string) int { return len(a) - len(b) }))
}
