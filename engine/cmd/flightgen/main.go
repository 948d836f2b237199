// Flightgen writes flight_gen.go, which lets Flight call a package's handlers and constructors without reflect.
// It takes no arguments, and works on the package in the current folder:
//
//	//go:generate flightgen
//
// The file has one call for each signature of a handler, middleware, controller method, constructor, listener,
// job or command. A package that has none gets no file. If you vendor, run "go mod vendor" again after the first
// time. To check in CI that the file is current, run "go generate ./... && git diff --exit-code".
//
// # What it skips
//
// These functions are still called through reflect. For the first three, flightgen prints a note.
//
//   - Those with a type that the file cannot name: one declared in a function, another package's unexported or
//     internal type, or one that only some platforms or build tags have.
//   - Those that return a lock, such as a sync.Mutex, by value.
//   - Those that need a predeclared name, such as error, that your package redeclares.
//   - Those registered in tests, in files with build constraints, or inside another module.
//   - The methods of a controller or middleware that is provided as an interface.
//
// # How it works
//
// It works in four steps. It loads the package as if the old file were not there (load.go). It finds the function
// types that the engine may have to call (find.go). It drops those that a file of this package cannot name on
// every platform (typename.go). Then it writes one typed call for each that is left (render.go).
//
// The engine uses reflect for a function type that has no typed call, and never runs a call that it has no use for.
// So flightgen may guess which functions reach the engine, but what it writes must always compile.
package main

import (
	"fmt"
	"log"
	"os"
)

const (
	flightPath    = "github.com/flight/flight"
	enginePath    = flightPath + "/engine"
	containerPath = flightPath + "/container"
	typedcallPath = enginePath + "/typedcall"
)

const usage = `usage: flightgen

Flightgen takes no arguments. It writes flight_gen.go for the package in the current folder,
so that Flight calls its handlers and constructors without reflect. Add this line to the
package, and run go generate:

	//go:generate flightgen
`

func main() {
	log.SetFlags(0)
	log.SetPrefix("flightgen: ")
	if len(os.Args) > 1 {
		fmt.Fprint(os.Stderr, usage)
		os.Exit(2)
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	old, err := readOutput()
	if err != nil {
		return err
	}
	p, err := load()
	if err != nil {
		return err
	}
	calls := nameable(p, findSignatures(p))
	if len(calls) == 0 {
		log.Printf("%s has nothing to call, so it needs no %s", p.root.PkgPath, outputName)
		return removeOutput()
	}
	source, err := render(p, calls)
	if err != nil {
		return err
	}
	return writeOutput(old, source)
}
