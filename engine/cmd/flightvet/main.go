// Flightvet finds mistakes in routes, handlers and links that the compiler cannot see.
//
//	flightvet ./...
//	go vet -vettool=$(which flightvet) ./...
//
// It works in three steps. Each package is reduced to a summary of its calls to the framework, which
// its importers get as a fact. A package's summary and those of its imports make a program, in which
// routers are followed from call to call. The checks then read the program's routes.
//
// What the source does not settle is unknown, and an unknown value may be the right one: a check
// reports only what is wrong whatever the unknowns are.
package main

import (
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/singlechecker"
)

const (
	flightPath = "github.com/flight/flight"
	enginePath = flightPath + "/engine"
)

func main() {
	singlechecker.Main(&analysis.Analyzer{
		Name:      "flightvet",
		Doc:       "find mistakes in the routes, handlers and links of a Flight application",
		FactTypes: []analysis.Fact{new(summaries)},
		Run:       run,
	})
}

func run(pass *analysis.Pass) (any, error) {
	if path := pass.Pkg.Path(); path == flightPath || path == enginePath {
		pass.ExportPackageFact(new(summaries)) // the framework is modelled, not read
		return nil, nil
	}
	imported, usesFlight := importedSummaries(pass)
	if !usesFlight || strings.HasSuffix(pass.Pkg.Path(), ".test") {
		return nil, nil
	}
	out := newReporter(pass, imported)
	own := summarize(pass, imported, out)
	all := append(imported, own)
	newProgram(all, out).check(isCommand(pass))
	own.Reported = out.flush()
	pass.ExportPackageFact(&summaries{all})
	return nil, nil
}

// isCommand reports whether the package and its imports are a whole program.
func isCommand(pass *analysis.Pass) bool {
	return pass.Pkg.Name() == "main" && pass.Pkg.Scope().Lookup("main") != nil
}
