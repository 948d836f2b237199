// Package constraint compiles the regular expressions that restrict a route's parameters.
//
// A constraint matches a whole, non-empty value. The common ones need no regexp at run time: a sequence of
// ASCII classes, such as [0-9]+ or a UUID, becomes byte tables (runs.go), and a small set of alternatives,
// such as en|fr, becomes a list of words (words.go).
//
// The route table also uses a constraint's syntax tree to find hidden routes, through [Constraint.Sample],
// [Constraint.Covers] and [Constraint.Keywords].
package constraint

import (
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"sync"
)

// Constraint is a compiled expression. It is immutable.
type Constraint struct {
	source string
	tree   *syntax.Regexp // without captures and outer anchors
	whole  *regexp.Regexp
	runs   []Run    // nil unless runsOf can express it
	words  []string // nil unless wordsOf can list its values
}

// compiled caches constraints by their source. Routes with the same expression share one, so that a large
// table keeps one byte table in the processor's cache instead of thousands.
var compiled sync.Map

// Compile parses an RE2 expression.
func Compile(source string) (*Constraint, error) {
	if known, ok := compiled.Load(source); ok {
		return known.(*Constraint), nil
	}
	tree, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil, err
	}
	whole, err := regexp.Compile(`\A(?:` + tree.String() + `)\z`)
	if err != nil {
		return nil, err
	}
	tree = unanchored(uncaptured(tree), true, true)
	c := &Constraint{source: source, tree: tree, whole: whole, runs: runsOf(tree), words: wordsOf(tree)}
	known, _ := compiled.LoadOrStore(source, c)
	return known.(*Constraint), nil
}

// String returns the expression as it was written.
func (c *Constraint) String() string { return c.source }

// Match reports whether the whole value matches. The empty value never does, and a nil Constraint matches
// any other.
func (c *Constraint) Match(value string) bool {
	switch {
	case value == "" || c == nil:
		return value != ""
	case c.runs != nil:
		return matchRuns(c.runs, value)
	case c.words != nil:
		return slices.Contains(c.words, value)
	}
	return c.whole.MatchString(value)
}

// Run returns the constraint as one repeated class, or nil if it is not that simple.
func (c *Constraint) Run() *Run {
	if len(c.runs) != 1 {
		return nil
	}
	return &c.runs[0]
}

// Covers reports whether c is certain to take every value that other takes.
func (c *Constraint) Covers(other *Constraint) bool {
	switch {
	case c == nil || other == nil:
		return c == nil
	case c.tree.Equal(other.tree):
		return true
	case other.words != nil:
		return !slices.ContainsFunc(other.words, func(word string) bool { return word != "" && !c.Match(word) })
	}
	return len(c.runs) == 1 && other.runs != nil && c.runs[0].covers(other.runs)
}

// Embedded returns an expression to use inside a larger one: it has no captures and never matches the empty text.
func (c *Constraint) Embedded() string {
	if c == nil {
		return `(?s:.+)`
	}
	if c.words != nil {
		return longestFirst(c.words)
	}
	return nonEmpty(c.tree).String()
}

// Sample returns a value that fits and that a path can hold, if one is easy to find.
func (c *Constraint) Sample() (string, bool) {
	if c == nil {
		return "x", true
	}
	value := sampleOf(nonEmpty(c.tree))
	return value, c.Match(value) && !strings.Contains(value, "\x00")
}
