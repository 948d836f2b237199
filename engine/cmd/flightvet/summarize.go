package main

import (
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"
)

// summarizer walks a package from the outside in, so a call is met before the names in it.
// A mention of a function that no call has accounted for by then is an escape.
type summarizer struct {
	*source
	*summary
	out       *reporter
	relevant  map[string]bool // the packages that have a summary
	accounted map[ast.Node]bool
	called    map[ast.Node]bool // the names of the framework's methods in the calls that were added
}

func summarize(pass *analysis.Pass, imported []*summary, out *reporter) *summary {
	own := &summary{Path: pass.Pkg.Path(), IsPartial: isPartial(pass)}
	if pass.Module != nil {
		own.Module = pass.Module.Path
	}
	s := &summarizer{newSource(pass), own, out, map[string]bool{own.Path: true}, map[ast.Node]bool{}, map[ast.Node]bool{}}
	for _, other := range imported {
		s.relevant[other.Path] = true
	}
	for v, e := range s.initial {
		if !s.changed[v] && s.function(e) != nil {
			s.account(e) // The variable's own mentions stand for it.
		}
	}
	for cursor := range s.root.Preorder() {
		switch n := cursor.Node().(type) {
		case *ast.FuncDecl:
			s.addDeclaration(n)
		case *ast.CallExpr:
			s.addCall(cursor, n)
		case *ast.Ident, *ast.FuncLit:
			s.addMention(cursor, n.(ast.Expr))
		}
	}
	return own
}

var registers = regexp.MustCompile(regexp.QuoteMeta(flightPath) + `|\.\s*(Alias\w*|Resource|Controller|Module|Host|Default|URLFilter)\(`)

// isPartial looks for plugins, and for routes in files that build constraints have left out.
func isPartial(pass *analysis.Pass) bool {
	isPlugin := func(imported *types.Package) bool { return imported.Path() == "plugin" }
	return slices.ContainsFunc(pass.Pkg.Imports(), isPlugin) || slices.ContainsFunc(pass.IgnoredFiles, func(name string) bool {
		text, err := pass.ReadFile(name)
		return !isTestFile(name) && (err != nil || registers.Match(text))
	})
}

func (s *summarizer) account(e ast.Expr) {
	s.accounted[ast.Unparen(e)] = true
	if name := nameIn(e); name != nil {
		s.accounted[name] = true
	}
}

func (s *summarizer) addDeclaration(decl *ast.FuncDecl) {
	fn := s.info.Defs[decl.Name].(*types.Func)
	for param := range fn.Signature().Params().Variables() {
		s.TakesRouter = s.TakesRouter || fn.Exported() && engineType(param.Type()) == "Router"
	}
	if fn.Name() != "Name" || decl.Body == nil || len(decl.Body.List) != 1 {
		return
	}
	if only, ok := decl.Body.List[0].(*ast.ReturnStmt); ok && len(only.Results) == 1 {
		if text, ok := s.text(only.Results[0]); ok {
			s.Constants = append(s.Constants, edge{fn.FullName(), text})
		}
	}
}

func (s *summarizer) addMention(cursor inspector.Cursor, e ast.Expr) {
	if name, ok := e.(*ast.Ident); ok && s.info.Uses[name] == nil {
		return
	}
	if fn := s.declared(e); fn != nil {
		s.addDeclaredMention(cursor, fn)
	} else if fn := s.function(e); fn != nil && !s.accounted[e] {
		s.Escapes = append(s.Escapes, fn.Key)
	}
}

func (s *summarizer) addDeclaredMention(cursor inspector.Cursor, fn *types.Func) {
	key, typeName := fn.Origin().FullName(), receiverType(fn)
	if typeName != "" && !s.called[cursor.Node()] {
		// A method value, or a method of an interface: it may be called on anything, with anything.
		s.Calls = append(s.Calls, &call{ID: s.id(cursor.Node().Pos()), Type: typeName, Name: fn.Name(), Args: []value{{}}})
		s.addEscapesOf(s.Calls[len(s.Calls)-1])
	}
	switch {
	case isAbstract(fn):
		s.Escapes = append(s.Escapes, "."+fn.Name())
	case s.relevant[pathOf(fn)]:
		s.References = append(s.References, edge{s.owner(cursor), key})
		if !s.accounted[cursor.Node()] {
			s.Escapes = append(s.Escapes, key)
		}
	}
}

func (s *summarizer) addCall(cursor inspector.Cursor, expr *ast.CallExpr) {
	if s.isMethodExpression(expr.Fun) {
		return
	}
	if fn := s.declared(expr.Fun); fn != nil && !isAbstract(fn) && receiverType(fn) != "" {
		s.addFrameworkCall(cursor, expr, fn)
	} else if fn := s.function(expr.Fun); fn != nil {
		s.addFlows(fn, expr)
	}
}

// addFlows follows routers into a helper. A call that is given a context is left to escape:
// its function then also runs on the caller's routes.
func (s *summarizer) addFlows(fn *function, expr *ast.CallExpr) {
	params := s.info.TypeOf(expr.Fun).Underlying().(*types.Signature).Params()
	for i, arg := range expr.Args {
		if _, isTuple := s.info.TypeOf(arg).(*types.Tuple); isTuple {
			return
		}
		switch engineType(params.At(min(i, params.Len()-1)).Type()) {
		case "Context":
			return
		case "Router", "Route", "Resource", "Controller":
			s.Flows = append(s.Flows, edge{paramTerm(fn.Key, i), s.term(arg)})
		}
	}
	s.account(expr.Fun)
}

func (s *summarizer) owner(cursor inspector.Cursor) string {
	for decl := range cursor.Enclosing((*ast.FuncDecl)(nil)) {
		return s.info.Defs[decl.Node().(*ast.FuncDecl).Name].(*types.Func).FullName()
	}
	return s.Path
}

// methodName returns the end of a method's key, as in ".Show", and "" for any other function.
func methodName(key string) string {
	if !strings.HasPrefix(key, "(") {
		return ""
	}
	return key[strings.LastIndexByte(key, '.'):]
}
