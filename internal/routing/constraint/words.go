package constraint

import (
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"
)

// maxWords limits a list of words, so that scanning it stays faster than a regexp.
const maxWords = 40

// wordsOf returns every text that the expression matches, or nil if there are more than maxWords or they
// are not simple to list.
func wordsOf(re *syntax.Regexp) []string {
	switch re.Op {
	case syntax.OpEmptyMatch:
		return []string{""}
	case syntax.OpLiteral:
		if re.Flags&syntax.FoldCase == 0 && !hasInvalidRune(re.Rune) {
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

// hasInvalidRune reports whether runes holds an invalid rune or U+FFFD. A regexp also matches U+FFFD
// against invalid UTF-8, which a comparison of strings would not.
func hasInvalidRune(runes []rune) bool {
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
			if len(words) == maxWords || hasInvalidRune([]rune{r}) {
				return nil
			}
			words = append(words, string(r))
		}
	}
	return words
}

// fold combines the word lists of parts, from left to right.
func fold(parts []*syntax.Regexp, combine func(a, b []string) []string) []string {
	words := wordsOf(parts[0])
	for _, part := range parts[1:] {
		words = combine(words, wordsOf(part))
	}
	return words
}

// union returns the words of a and of b, or nil if either is nil or they are too many.
func union(a, b []string) []string {
	if a == nil || b == nil || len(a)+len(b) > maxWords {
		return nil
	}
	return append(a, b...)
}

// product returns every head followed by every tail, or nil if either list is nil or they are too many.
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

// longestFirst returns an alternation of the non-empty words. The longest come first, which makes it
// greedy, because a regexp prefers the earlier alternative.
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
