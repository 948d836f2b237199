package constraint

import (
	"regexp/syntax"
	"strings"
)

// sampleOf guesses a text that the expression matches. The caller checks the guess.
func sampleOf(re *syntax.Regexp) string {
	switch re.Op {
	case syntax.OpLiteral:
		return string(re.Rune)
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return "x"
	case syntax.OpCharClass:
		return sampleOfClass(re.Rune)
	case syntax.OpConcat:
		var text strings.Builder
		for _, sub := range re.Sub {
			text.WriteString(sampleOf(sub))
		}
		return text.String()
	case syntax.OpAlternate:
		for _, sub := range re.Sub {
			if text := sampleOf(sub); text != "" {
				return text
			}
		}
	}
	if least, _, repeats := bounds(re); repeats {
		return strings.Repeat(sampleOf(re.Sub[0]), least)
	}
	return ""
}

// sampleOfClass returns a character of a class, preferring a plain letter or digit.
func sampleOfClass(ranges []rune) string {
	if len(ranges) == 0 {
		return ""
	}
	for _, plain := range "x1X" {
		for i := 0; i < len(ranges); i += 2 {
			if ranges[i] <= plain && plain <= ranges[i+1] {
				return string(plain)
			}
		}
	}
	return string(ranges[len(ranges)-1])
}
