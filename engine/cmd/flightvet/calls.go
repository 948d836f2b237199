package main

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"
)

func (s *summarizer) addFrameworkCall(cursor inspector.Cursor, expr *ast.CallExpr, fn *types.Func) {
	s.called[nameIn(expr.Fun)] = true
	c := &call{
		ID: s.id(expr.Lparen), At: s.position(nameIn(expr.Fun)), Type: receiverType(fn), Name: fn.Name(),
		Receiver: s.receiver(expr.Fun), Package: s.Path, Owner: s.owner(cursor), Block: s.block(cursor),
	}
	if c.Type == "Context" && c.Name != "Param" && !c.isLink() {
		return
	}
	if c.is("Engine", "Start") {
		s.checkStart(cursor, c)
	}
	for range cursor.Enclosing((*ast.IfStmt)(nil), (*ast.CaseClause)(nil)) {
		c.IsConditional = true
	}
	for _, arg := range expr.Args {
		c.Args = append(c.Args, s.value(c, arg))
	}
	if len(expr.Args) > 0 {
		s.addLastArgument(c, expr.Args)
	}
	s.Calls = append(s.Calls, c)
	s.addEscapesOf(c)
}

func (s *source) receiver(method ast.Expr) string {
	selector, _ := ast.Unparen(method).(*ast.SelectorExpr)
	selection := s.info.Selections[selector]
	if selection == nil {
		return engineTerm // a function of the package flight
	}
	t, path := selection.Recv(), selection.Index()
	if len(path) == 1 {
		return s.term(selector.X)
	}
	for _, field := range path[:len(path)-1] {
		if engineType(t) == "Engine" {
			return engineTerm
		}
		t = pointee(t).Underlying().(*types.Struct).Field(field).Type()
	}
	if engineType(t) == "Engine" {
		return engineTerm
	}
	return unknownTerm
}

// block looks through the callback of Group, which runs at once.
func (s *source) block(cursor inspector.Cursor) string {
	for block := range cursor.Enclosing((*ast.BlockStmt)(nil), (*ast.CaseClause)(nil), (*ast.CommClause)(nil)) {
		if outer, ok := block.Parent().Parent().Node().(*ast.CallExpr); ok {
			if fn := s.declared(outer.Fun); fn != nil && fn.Name() == "Group" && receiverType(fn) == "Router" {
				continue
			}
		}
		return s.id(block.Node().Pos())
	}
	return s.pass.Pkg.Path()
}

// addLastArgument follows a handler, a callback or a module.
func (s *summarizer) addLastArgument(c *call, args []ast.Expr) {
	last := args[len(args)-1]
	switch {
	case c.hasHandler() && len(args) == 2:
		s.checkHandler(last)
		s.account(last)
	case c.is("Router", "NotFound", "MethodNotAllowed"), c.is("Engine", "CatchAll") && !s.info.Types[s.resolve(last)].IsNil():
		s.checkHandler(last)
	case c.is("Router", "Group") && len(args) > 1:
		s.addCallback(c, args[1])
	case c.is("Engine", "Update"):
		s.addCallback(c, last)
	case c.is("Router", "Module"):
		if register := c.arg(1).method("Register"); register != nil {
			s.Flows = append(s.Flows, edge{paramTerm(register.Key, 0), c.ID})
			s.References = append(s.References, edge{c.Owner, register.Key})
		}
	}
}

func (s *summarizer) addCallback(c *call, arg ast.Expr) {
	if fn := s.function(arg); fn != nil && !s.isMethodExpression(arg) {
		s.Flows = append(s.Flows, edge{paramTerm(fn.Key, 0), c.ID})
		s.account(arg)
	}
}

// addEscapesOf notes the methods that the framework will call on routes that are not worked out.
func (s *summarizer) addEscapesOf(c *call) {
	switch given := c.arg(1); {
	case c.is("Router", "Module") && !given.HasType:
		s.Escapes = append(s.Escapes, ".Register")
	case (c.Name == "Resource" || c.Name == "Controller") && !given.HasType:
		s.Escapes = append(s.Escapes, anyMethod)
	case c.Name == "Controller":
		for _, method := range given.Methods {
			s.Escapes = append(s.Escapes, method.Key)
		}
	}
}

func (s *source) value(c *call, e ast.Expr) value {
	v := value{At: s.position(e), Function: s.function(e)}
	v.Text, v.IsText = s.text(e)
	if v.IsText && c.Name != "Module" {
		return v
	}
	switch c.Name {
	case "URL", "AbsoluteURL", "RedirectTo":
		v.Keys, v.HasKeys = s.keys(e)
	case "URLFilter":
		v.KeepsTarget = v.Function != nil && s.returnsOnly(v.Function.Key, 1)
	case "Module", "Resource", "Controller", "Use", "Group", "Middleware":
		if t := s.serviceType(s.resolve(e)); t != nil && !types.IsInterface(t) && !embedsInterface(t) {
			v.Methods, v.HasType = methodsOf(t), true
		}
	}
	return v
}

// serviceType returns the type of a value, of a constructor's result or of a reference from Of; else nil.
func (s *source) serviceType(e ast.Expr) types.Type {
	switch t := types.Unalias(s.info.TypeOf(e)).(type) {
	case *types.Tuple:
		return nil
	case *types.Signature:
		if t.Results().Len() == 0 {
			return nil
		}
		return t.Results().At(0).Type()
	case *types.Named:
		if _, isFunction := t.Underlying().(*types.Signature); isFunction {
			return nil
		}
		if pathOf(t.Obj()) == flightPath+"/container" {
			return s.referredType(e)
		}
	}
	return s.info.TypeOf(e)
}

func (s *source) referredType(e ast.Expr) types.Type {
	if of, ok := e.(*ast.CallExpr); ok {
		if fn := s.declared(of.Fun); fn != nil && fn.Name() == "Of" && slices.Contains([]string{flightPath, flightPath + "/container"}, pathOf(fn)) {
			return s.info.Instances[nameIn(of.Fun)].TypeArgs.At(0)
		}
	}
	return nil
}

// keys does not follow a variable, since a map can grow.
func (s *source) keys(e ast.Expr) (keys []string, ok bool) {
	literal, ok := ast.Unparen(e).(*ast.CompositeLit)
	if !ok {
		return nil, s.info.Types[e].IsNil()
	}
	if _, isMap := s.info.TypeOf(literal).Underlying().(*types.Map); !isMap {
		return nil, false
	}
	for _, element := range literal.Elts {
		key, ok := s.text(element.(*ast.KeyValueExpr).Key)
		if !ok {
			return nil, false
		}
		keys = append(keys, key)
	}
	return keys, true
}

// returnsOnly reports whether a function of this package always returns one of its parameters.
func (s *source) returnsOnly(key string, param int) bool {
	if s.bodies[key] == nil {
		return false
	}
	for node := range ast.Preorder(s.bodies[key]) {
		switch n := node.(type) {
		case *ast.DeferStmt: // It can change a named result.
			return false
		case *ast.ReturnStmt:
			if len(n.Results) != 1 || s.term(n.Results[0]) != paramTerm(key, param) {
				return false
			}
		}
	}
	return true
}
