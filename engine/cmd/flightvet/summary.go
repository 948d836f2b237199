package main

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/analysis"
)

// summaries is the fact of a package that depends on the framework. It repeats the summaries of
// its imports, because go vet hands on the facts of direct imports only.
type summaries struct{ List []*summary }

func (*summaries) AFact() {}

func importedSummaries(pass *analysis.Pass) (all []*summary, usesFlight bool) {
	for _, imported := range pass.Pkg.Imports() {
		var fact summaries
		usesFlight = pass.ImportPackageFact(imported, &fact) || usesFlight
		for _, s := range fact.List {
			if !slices.ContainsFunc(all, func(seen *summary) bool { return seen.Path == s.Path }) {
				all = append(all, s)
			}
		}
	}
	return all, usesFlight
}

// summary is what the checks need of one package. A function's key in it is its full name or,
// for a literal, its position.
type summary struct {
	Path, Module string
	Calls        []*call
	// Flows lead from a parameter's term to the terms that it is given.
	Flows []edge
	// References lead from a top-level function to the functions that it mentions.
	References []edge
	// Constants lead from a Name method to the text that it returns.
	Constants []edge
	// Escapes are the functions that are used in a way that is not followed: keys,
	// ".Name" for every method of that name, or anyMethod.
	Escapes []string
	// TakesRouter says that importers can put the package's routes under a prefix of theirs.
	TakesRouter bool
	// IsPartial says that code which is not seen may register more.
	IsPartial bool
	Reported  []finding
}

type edge struct{ From, To string }

// anyMethod escapes with a controller of unknown type, whose methods are called by reflection.
const anyMethod = ".*"

// A term says where a router, route, resource or controller comes from: it is one of these,
// the ID of a call, or a parameter as "key#index".
const (
	unknownTerm = ""
	engineTerm  = "engine"
)

// call is one call of the framework.
type call struct {
	ID string
	At token.Position
	// Type and Name are the method's, as in Router and Get. Receiver is a term.
	Type, Name, Receiver string
	Args                 []value
	// Owner is the top-level function around it. Calls that share a Block run together.
	Package, Owner, Block string
	IsConditional         bool
}

func (c *call) is(typeName string, names ...string) bool {
	return c.Type == typeName && slices.Contains(names, c.Name)
}

func (c *call) arg(i int) value {
	if i >= len(c.Args) {
		return value{}
	}
	return c.Args[i]
}

// value is what is known of an argument. The zero value is unknown.
type value struct {
	At       token.Position
	Text     string
	IsText   bool
	Function *function
	// Methods are the exported ones of a controller, a module or middleware, if HasType.
	Methods []*function
	HasType bool
	// Keys are those of a literal flight.Params, if HasKeys.
	Keys    []string
	HasKeys bool
	// KeepsTarget is set for a URL filter that returns the target that it is given.
	KeepsTarget bool
}

func (v value) method(name string) *function {
	if i := slices.IndexFunc(v.Methods, func(m *function) bool { return m.Name == name }); i >= 0 {
		return v.Methods[i]
	}
	return nil
}

func texts(values []value) (all []string, ok bool) {
	for _, v := range values {
		if !v.IsText {
			return nil, false
		}
		all = append(all, v.Text)
	}
	return all, true
}

// function is a declared function, a method or a literal.
type function struct {
	Key, Name string
	// Scalars are the arguments that the path could fill.
	Scalars []scalar
}

type scalar struct {
	Name string
	// MayBeService is set for a named type, since a service of that type would take its place.
	MayBeService bool
}
