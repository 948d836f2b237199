package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"
)

// source says what a package's expressions stand for. It follows a variable only if that is set
// once, where it is declared, so the order of statements never matters.
type source struct {
	pass    *analysis.Pass
	info    *types.Info
	files   []*ast.File
	root    inspector.Cursor
	initial map[types.Object]ast.Expr
	changed map[types.Object]bool
	params  map[types.Object]string // their terms
	bodies  map[string]*ast.BlockStmt
}

// newSource leaves out test files: they are no part of the program, and make mistakes on purpose.
func newSource(pass *analysis.Pass) *source {
	s := &source{
		pass: pass, info: pass.TypesInfo, initial: map[types.Object]ast.Expr{}, changed: map[types.Object]bool{},
		params: map[types.Object]string{}, bodies: map[string]*ast.BlockStmt{},
	}
	for _, file := range pass.Files {
		if !isTestFile(pass.Fset.File(file.Pos()).Name()) {
			s.files = append(s.files, file)
		}
	}
	s.root = inspector.New(s.files).Root()
	for cursor := range s.root.Preorder() {
		s.note(cursor.Node())
	}
	return s
}

func isTestFile(name string) bool { return strings.HasSuffix(name, "_test.go") }

func (s *source) note(node ast.Node) {
	switch n := node.(type) {
	case *ast.AssignStmt:
		for i, left := range n.Lhs {
			s.noteChange(left)
			if name, ok := left.(*ast.Ident); ok && len(n.Lhs) == len(n.Rhs) {
				s.noteInitial(name, n.Rhs[i])
			}
		}
	case *ast.ValueSpec:
		for i, name := range n.Names {
			if len(n.Names) == len(n.Values) {
				s.noteInitial(name, n.Values[i])
			}
		}
	case *ast.RangeStmt:
		s.noteChange(n.Key)
		s.noteChange(n.Value)
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			s.noteChange(n.X)
		}
	case *ast.FuncDecl:
		fn := s.info.Defs[n.Name].(*types.Func)
		s.noteFunction(fn.FullName(), fn.Signature(), n.Body)
	case *ast.FuncLit:
		s.noteFunction(s.id(n.Pos()), s.info.TypeOf(n).(*types.Signature), n.Body)
	}
}

func (s *source) noteChange(e ast.Expr) {
	if name, ok := ast.Unparen(e).(*ast.Ident); ok && s.info.Uses[name] != nil {
		s.changed[s.info.Uses[name]] = true
	}
}

func (s *source) noteInitial(name *ast.Ident, e ast.Expr) {
	v, ok := s.info.Defs[name].(*types.Var)
	if !ok || v.Kind() == types.PackageVar && v.Exported() && !isCommand(s.pass) {
		return
	}
	// The linker can set a string of the package, and a conversion can add methods.
	isLinkable := v.Kind() == types.PackageVar && s.info.Types[e].Value != nil
	if !isLinkable && (types.IsInterface(v.Type()) || types.Identical(v.Type(), s.info.TypeOf(e))) {
		s.initial[v] = e
	}
}

func (s *source) noteFunction(key string, signature *types.Signature, body *ast.BlockStmt) {
	s.bodies[key] = body
	for i := range signature.Params().Len() {
		s.params[signature.Params().At(i)] = paramTerm(key, i)
	}
}

func paramTerm(key string, index int) string { return fmt.Sprint(key, "#", index) }

// functionOf returns the key in a parameter's term.
func functionOf(term string) string { return term[:max(0, strings.LastIndexByte(term, '#'))] }

func (s *source) id(pos token.Pos) string { return s.pass.Fset.PositionFor(pos, false).String() }

func (s *source) position(n ast.Node) token.Position { return s.pass.Fset.Position(n.Pos()) }

// resolve replaces a variable by its only value.
func (s *source) resolve(e ast.Expr) ast.Expr {
	e = ast.Unparen(e)
	if name, ok := e.(*ast.Ident); ok {
		if v := s.info.ObjectOf(name); s.initial[v] != nil && !s.changed[v] {
			return s.resolve(s.initial[v])
		}
	}
	return e
}

func (s *source) text(e ast.Expr) (string, bool) {
	if value := s.info.Types[s.resolve(e)].Value; value != nil && value.Kind() == constant.String {
		return constant.StringVal(value), true
	}
	return "", false
}

func (s *source) term(e ast.Expr) string {
	if engineType(s.info.TypeOf(e)) == "Engine" {
		return engineTerm
	}
	switch e := s.resolve(e).(type) {
	case *ast.CallExpr:
		return s.id(e.Lparen)
	case *ast.SelectorExpr:
		if engineType(s.info.TypeOf(e.X)) == "Engine" { // its field Router
			return engineTerm
		}
	case *ast.Ident:
		if v := s.info.Uses[e]; !s.changed[v] {
			return s.params[v]
		}
	}
	return unknownTerm
}

// nameIn returns the identifier of f in f, x.f and f[T], or nil.
func nameIn(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return e.Sel
	case *ast.IndexExpr:
		return nameIn(e.X)
	case *ast.IndexListExpr:
		return nameIn(e.X)
	}
	return nil
}

func (s *source) declared(e ast.Expr) *types.Func {
	fn, _ := s.info.Uses[nameIn(e)].(*types.Func)
	return fn
}

// function returns the function that an expression is sure to be, or nil.
func (s *source) function(e ast.Expr) *function {
	e = s.resolve(e)
	signature, ok := s.info.TypeOf(e).(*types.Signature)
	if _, isLiteral := e.(*ast.FuncLit); isLiteral {
		return &function{s.id(e.Pos()), "the function", scalarsOf(signature)}
	}
	if fn := s.declared(e); ok && fn != nil && !isAbstract(fn) {
		return &function{fn.Origin().FullName(), fn.Name(), scalarsOf(signature)}
	}
	return nil
}

func (s *source) isMethodExpression(e ast.Expr) bool {
	selector, _ := s.resolve(e).(*ast.SelectorExpr)
	selection := s.info.Selections[selector]
	return selection != nil && selection.Kind() == types.MethodExpr
}
