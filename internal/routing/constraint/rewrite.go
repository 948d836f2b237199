package constraint

import (
	"regexp/syntax"
	"slices"
)

func uncaptured(re *syntax.Regexp) *syntax.Regexp {
	if re.Op == syntax.OpCapture {
		return uncaptured(re.Sub[0])
	}
	for i, sub := range re.Sub {
		re.Sub[i] = uncaptured(sub)
	}
	return re
}

// unanchored drops a ^ at the start and a $ at the end, which say nothing about a whole value.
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
	// One choice for each part that could be the first to consume text.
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
