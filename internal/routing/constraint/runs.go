package constraint

import (
	"math"
	"regexp/syntax"
	"unicode/utf8"
)

// Run matches between Min and Max bytes of one ASCII class, as [0-9]{2,4} does.
type Run struct {
	Class    *[256]bool
	Min, Max int
}

// Match reports whether the whole value is such a run.
func (r *Run) Match(value string) bool {
	for i := range len(value) {
		if !r.Class[value[i]] {
			return false
		}
	}
	return r.Min <= len(value) && len(value) <= r.Max
}

const unbounded = math.MaxInt32

// runsOf returns the expression as a sequence of runs of which at most one varies in length, or nil if it
// has another form. For example, v[0-9]+ is one "v" and then one or more digits. Such a sequence needs no
// backtracking, because the varying run takes the bytes that the others leave.
func runsOf(re *syntax.Regexp) []Run {
	parts := []*syntax.Regexp{re}
	if re.Op == syntax.OpConcat {
		parts = re.Sub
	}
	var runs []Run
	varying := 0
	for _, part := range splitLiterals(parts) {
		run, ok := runOf(part)
		if run.Min != run.Max {
			varying++
		}
		if !ok || varying > 1 {
			return nil
		}
		runs = append(runs, run)
	}
	return runs
}

// splitLiterals replaces each literal in parts by one literal for each of its characters.
func splitLiterals(parts []*syntax.Regexp) []*syntax.Regexp {
	var split []*syntax.Regexp
	for _, part := range parts {
		if part.Op != syntax.OpLiteral {
			split = append(split, part)
			continue
		}
		for _, r := range part.Rune {
			split = append(split, &syntax.Regexp{Op: syntax.OpLiteral, Flags: part.Flags, Rune: []rune{r}})
		}
	}
	return split
}

func runOf(re *syntax.Regexp) (Run, bool) {
	run := Run{Min: 1, Max: 1}
	if least, most, repeats := bounds(re); repeats {
		run.Min, run.Max, re = least, most, re.Sub[0]
	}
	run.Class = classOf(re)
	return run, run.Class != nil
}

// bounds returns the least and greatest count of a repetition, and reports whether re is one.
func bounds(re *syntax.Regexp) (least, most int, repeats bool) {
	switch re.Op {
	case syntax.OpQuest:
		return 0, 1, true
	case syntax.OpStar:
		return 0, unbounded, true
	case syntax.OpPlus:
		return 1, unbounded, true
	case syntax.OpRepeat:
		if re.Max < 0 {
			return re.Min, unbounded, true
		}
		return re.Min, re.Max, true
	}
	return 0, 0, false
}

// classOf returns the byte table of an ASCII class or of one case-sensitive ASCII character, or nil for
// anything else.
func classOf(re *syntax.Regexp) *[256]bool {
	ranges := re.Rune
	switch {
	case re.Op == syntax.OpLiteral && len(re.Rune) == 1 && re.Flags&syntax.FoldCase == 0:
		ranges = []rune{re.Rune[0], re.Rune[0]}
	case re.Op != syntax.OpCharClass:
		return nil
	}
	class := new([256]bool)
	for i := 0; i < len(ranges); i += 2 {
		if ranges[i+1] >= utf8.RuneSelf {
			return nil
		}
		for r := ranges[i]; r <= ranges[i+1]; r++ {
			class[r] = true
		}
	}
	return class
}

// matchRuns reports whether the whole value matches a sequence from runsOf.
func matchRuns(runs []Run, value string) bool {
	surplus := len(value)
	for _, run := range runs {
		surplus -= run.Min
	}
	if surplus < 0 {
		return false
	}
	for _, run := range runs {
		extra := min(surplus, run.Max-run.Min)
		surplus -= extra
		for i := range run.Min + extra {
			if !run.Class[value[i]] {
				return false
			}
		}
		value = value[run.Min+extra:]
	}
	return value == ""
}

// covers reports whether r matches every non-empty value that the sequence others matches.
func (r Run) covers(others []Run) bool {
	least, most := 0, 0
	for _, other := range others {
		least += other.Min
		most += min(other.Max, unbounded-most)
		for b, member := range other.Class {
			if member && !r.Class[b] {
				return false
			}
		}
	}
	return r.Min <= max(least, 1) && most <= r.Max
}
