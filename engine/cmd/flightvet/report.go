package main

import (
	"cmp"
	"go/token"
	"slices"

	"golang.org/x/tools/go/analysis"
)

type finding struct {
	At      token.Position
	Message string
}

// reporter returns each place at most one finding, though a library is checked both alone and in a program.
type reporter struct {
	pass     *analysis.Pass
	taken    map[token.Position]bool
	findings []finding
}

func newReporter(pass *analysis.Pass, imported []*summary) *reporter {
	r := &reporter{pass: pass, taken: map[token.Position]bool{}}
	for _, s := range imported {
		for _, f := range s.Reported {
			r.taken[f.At] = true
		}
	}
	return r
}

func (r *reporter) add(at token.Position, mistake error) {
	if !r.taken[at] {
		r.taken[at], r.findings = true, append(r.findings, finding{at, mistake.Error()})
	}
}

func (r *reporter) flush() []finding {
	slices.SortFunc(r.findings, func(a, b finding) int {
		return cmp.Or(cmp.Compare(a.At.Filename, b.At.Filename), a.At.Offset-b.At.Offset)
	})
	for _, f := range r.findings {
		// The place may lie in an imported package, whose files go vet has not loaded.
		file := r.pass.Fset.AddFile(f.At.Filename, -1, 1)
		file.AddLineColumnInfo(0, f.At.Filename, f.At.Line, f.At.Column)
		r.pass.Report(analysis.Diagnostic{Pos: file.Pos(0), Message: f.Message})
	}
	return r.findings
}
