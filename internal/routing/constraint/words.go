package constraint

import (
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"
)

// maxWords keeps a scan of the list quicker than a regexp.
const maxWords = 40

// wordsOf lists every text that the expression matches, or gives nil if they are many.
func wordsOf(re *syntax.Regexp) []string {
	switch re.Op {
	case syntax.OpEmptyMatch:
		return []string{""}
	case syntax.OpLiteral:
		if re.Flags&syntax.FoldCase == 0 && !hasStandIn(re.Rune) {
			return []string{string(re.Rune)}
		}
	case syntax.OpCharClass:
		return classWords(re.Rune)
	case syntax.OpQuest:
		return union([]string{""}, wordsOf(re.Sub[0]))
	case syntax.OpAlternate:
		return fold(re.Sub, union)
	case syntax.OpConcat:
		return fold(re.Sub, product)
	}
	return nil
}

// hasStandIn finds runes that do not survive a trip through a string, or that stand for broken UTF-8.
func hasStandIn(runes []rune) bool {
	for _, r := range runes {
		if r == utf8.RuneError || !utf8.ValidRune(r) {
			return true
		}
	}
	return false
}

func classWords(ranges []rune) []string {
	var words []string
	for i := 0; i < len(ranges); i += 2 {
		for r := ranges[i]; r <= ranges[i+1]; r++ {
			if len(words) == maxWords || hasStandIn([]rune{r}) {
				return nil
			}
			words = append(words, string(r))
		}
	}
	return words
}

func fold(parts []*syntax.Regexp, combine func(a, b []string) []string) []string {
	words := wordsOf(parts[0])
	for _, part := range parts[1:] {
		words = combine(words, wordsOf(part))
	}
	return words
}

func union(a, b []string) []string {
	if a == nil || b == nil || len(a)+len(b) > maxWords {
		return nil
	}
	return append(a, b...)
}

func product(heads, tails []string) []string {
	if len(heads)*len(tails) > maxWords {
		return nil
	}
	var words []string
	for _, head := range heads {
		for _, tail := range tails {
			words = append(words, head+tail)
		}
	}
	return words
}

// longestFirst writes the words that are not empty as a greedy choice: regexp prefers the earlier alternative.
func longestFirst(words []string) string {
	var choices []string
	for _, word := range slices.SortedFunc(slices.Values(words), func(a, b string) int { return len(b) - len(a) }) {
		if word != "" {
			choices = append(choices, regexp.QuoteMeta(word))
		}
	}
	if choices == nil {
		return (&syntax.Regexp{Op: syntax.OpNoMatch}).String()
	}
	return "(?:" + strings.Join(choices, "|") + ")"
}
