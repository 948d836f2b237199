package main

import (
	"go/ast"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/flight/flight/internal/common/diag"
)

// checkStart reports a call of Start whose error is dropped. An assignment to _ passes, since its author has seen the error.
func (s *summarizer) checkStart(cursor inspector.Cursor, c *call) {
	switch cursor.Parent().Node().(type) {
	case *ast.ExprStmt, *ast.GoStmt, *ast.DeferStmt:
		s.out.add(c.At, diag.Errorf("the error of Start is dropped, so a busy port or a mistake in a route goes unnoticed.").
			Fix("Handle the error, or call Run, which prints it and exits with 1."))
	}
}
