package constraint

import (
	"regexp/syntax"
	"slices"
)

// These functions rewrite an expression so that it can be embedded in a larger one, as for the segment
// @id-@slug. There its own groups would shift the numbers of the captures, its anchors would refer to the
// whole segment, and it could match an empty value.

// uncaptured removes the capture groups from re, in place, and keeps their contents.
func uncaptured(re *syntax.Regexp) *syntax.Regexp {
	if re.Op == syntax.OpCapture {
		return uncaptured(re.Sub[0])
	}
	for i, sub := range re.Sub {
		re.Sub[i] = uncaptured(sub)
	}
	return re
}

// unanchored drops a leading ^ and a trailing $, which are redundant when the whole value must match. The
// flags say whether re stands at the start and at the end of the whole expression.
func unanchored(re *syntax.Regexp, atStart, atEnd bool) *syntax.Regexp {
	switch {
	case re.Op == syntax.OpBeginText && atStart, re.Op == syntax.OpEndText && atEnd:
		return &syntax.Regexp{Op: syntax.OpEmptyMatch}
	case re.Op == syntax.OpAlternate, re.Op == syntax.OpQuest:
		for i, sub := range re.Sub {
			re.Sub[i] = unanchored(sub, atStart, atEnd)
		}
	case re.Op == syntax.OpConcat:
		for i, sub := range re.Sub {
			re.Sub[i] = unanchored(sub, atStart && i == 0, atEnd && i == len(re.Sub)-1)
		}
		return concat(slices.DeleteFunc(re.Sub, func(sub *syntax.Regexp) bool { return sub.Op == syntax.OpEmptyMatch }))
	}
	return re
}

func concat(parts []*syntax.Regexp) *syntax.Regexp {
	switch len(parts) {
	case 0:
		return &syntax.Regexp{Op: syntax.OpEmptyMatch}
	case 1:
		return parts[0]
	}
	return &syntax.Regexp{Op: syntax.OpConcat, Sub: parts}
}

// consumesText reports whether re is certain not to match the empty text.
func consumesText(re *syntax.Regexp) bool {
	switch re.Op {
	case syntax.OpLiteral, syntax.OpCharClass, syntax.OpAnyChar, syntax.OpAnyCharNotNL, syntax.OpNoMatch:
		return true
	case syntax.OpConcat:
		return slices.ContainsFunc(re.Sub, consumesText)
	case syntax.OpAlternate:
		return !slices.ContainsFunc(re.Sub, func(sub *syntax.Regexp) bool { return !consumesText(sub) })
	}
	least, _, _ := bounds(re)
	return least > 0 && consumesText(re.Sub[0])
}

// nonEmpty returns an expression that matches the same texts, except the empty one.
func nonEmpty(re *syntax.Regexp) *syntax.Regexp {
	if consumesText(re) {
		return re
	}
	if _, most, repeats := bounds(re); repeats && most > 0 {
		if most == unbounded {
			most = -1
		}
		return &syntax.Regexp{Op: syntax.OpRepeat, Flags: re.Flags, Min: 1, Max: most, Sub: []*syntax.Regexp{nonEmpty(re.Sub[0])}}
	}
	if re.Op != syntax.OpAlternate && re.Op != syntax.OpConcat {
		return &syntax.Regexp{Op: syntax.OpNoMatch}
	}
	// There is one alternative for each part that could be the first to consume text.
	choices := &syntax.Regexp{Op: syntax.OpAlternate}
	for i, sub := range re.Sub {
		choice := []*syntax.Regexp{nonEmpty(sub)}
		if re.Op == syntax.OpConcat {
			choice = append(choice, re.Sub[i+1:]...)
		}
		choices.Sub = append(choices.Sub, concat(choice))
	}
	return choices
}
