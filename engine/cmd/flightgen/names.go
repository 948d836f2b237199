package main

import (
	"go/types"
	"maps"
	"slices"
	"strconv"
)

// names holds the identifiers that the generated file declares. None hides another, or any name of the package.
type names struct {
	taken map[string]bool

	function, args string
	results        [maxResults]string
	imports        map[string]string // It maps a package's path to its name in the file.
	packageNames   map[string]string // It maps a package's path to the name in its package clause.
}

func newNames(p *program, calls []call) *names {
	n := &names{taken: maps.Clone(p.declared), imports: map[string]string{}, packageNames: map[string]string{typedcallPath: "typedcall"}}
	n.taken["init"] = true
	for _, name := range types.Universe.Names() {
		n.taken[name] = true
	}
	n.function = n.take("f")
	n.args = n.take("args")
	for i := range n.results {
		n.results[i] = n.take("r" + strconv.Itoa(i))
	}
	n.addImports(calls)
	return n
}

func (n *names) addImports(calls []call) {
	for _, c := range calls {
		for _, pkg := range c.imports {
			n.packageNames[pkg.Path()] = pkg.Name()
		}
	}
	for _, path := range slices.Sorted(maps.Keys(n.packageNames)) {
		n.imports[path] = n.take(n.packageNames[path])
	}
}

// take returns the wanted name if it is free, and otherwise a variant such as model_2.
func (n *names) take(wanted string) string {
	name := wanted
	for i := 2; n.taken[name]; i++ {
		name = wanted + "_" + strconv.Itoa(i)
	}
	n.taken[name] = true
	return name
}

func (n *names) importName(pkg *types.Package) string { return n.imports[pkg.Path()] }
