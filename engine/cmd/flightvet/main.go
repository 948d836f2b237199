// Flightvet finds mistakes in routes, handlers and links that the compiler cannot see, because a handler
// is passed as an any.
//
// Usage:
//
//	flightvet ./...
//	go vet -vettool=$(which flightvet) ./...
//
// With a finding, flightvet exits with 3, and go vet with 1. With -json, it prints the findings as data and exits with 0.
//
// # Findings
//
// In any package, it reports:
//
//   - Arguments of a handler or of middleware that are named after one another's parameters, such as
//     Show(id, userID int) for /users/@user_id/comments/@id. Case and underscores in names do not count.
//   - A malformed pattern or prefix, such as /blog(/@year, or /@id in a group that has @id.
//   - A value that cannot be a handler, such as nil, 42, a variadic function, or one that returns (int, string).
//   - A dropped error of flight.Start or Engine.Start, which hides a busy port. That includes a call after
//     go or defer, but not an assignment to _. Handle the error, or call Run.
//
// Only a whole program shows that something is missing. So the following are found when a main package is
// checked, in that package and in the functions of the same module that it leads to:
//
//   - A c.Param that none of its handler's routes has, such as c.Param("idd") for /users/@id.
//   - A target that nothing declares, in URL, AbsoluteURL, RedirectTo or a Redirect route.
//   - A link that lacks a required path value, such as app.URL("user") for /users/@id.
//
// Routers are followed through variables, chained calls, callbacks, helper functions, modules and resources,
// also across packages.
//
// # What is not checked
//
// Flightvet reports only what is certain from the source. It skips:
//
//   - Files that end in _test.go. What they register does not count either.
//   - A call whose pattern, name or handler is computed, or is in a variable that is assigned twice.
//   - For a router from a field, a slice or a function's result, or with a computed prefix: its routes' c.Param,
//     the values of their c.URL, their middleware, and swaps with the prefix's parameters.
//   - The order of arguments if only one name is out of place, as in middleware func(repo string) on /@owner/@repo.
//   - The order of arguments of a named type, which may be services, unless it is wrong either way. Two arguments
//     of one type count as path values.
//   - The c.Param and the values of the c.URL of a handler that a library exports, or that is also called, stored,
//     or used as middleware, as an action or for a rule.
//   - In a library that exports a function which takes a *flight.Router: the values of c.URL, and a c.Param that
//     is no near miss. Another program's prefix may supply them.
//   - Every target, if any alias is computed. A computed alias prefix or resource excuses only the targets that
//     could end as its aliases do.
//   - The values of links, if there is a URLFilter. Their targets are skipped too, unless the filter only returns
//     the target that it is given.
//   - All c.Param calls and links, if the program uses a plugin or has routes in a file that build constraints leave out.
//   - Calls that are made by reflection, and c.Param in middleware or helpers.
//
// # Limits
//
// No findings does not mean no mistakes. Keep a test that calls Engine.Check, since only that checks services,
// inputs, hidden routes, results that JSON cannot encode, and links in views.
//
// A program's engines count as one, so an alias of one excuses a link in another. Actions are checked only as
// targets, by their last two words. Patterns are parsed by the version of Flight that flightvet was built with.
//
// No comment switches a finding off. A link that is meant to fail can take its target from an argument.
//
// # How it works
//
// Each package is reduced to a summary of its calls to the framework, which its importers receive as an analysis
// fact. A package's summary and those of its imports make a program, in which routers are followed from call to
// call. The checks then read the program's routes.
//
// A value that cannot be determined from the source is unknown, and may be the right one. A check reports only
// what is wrong whatever the unknown values are.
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
