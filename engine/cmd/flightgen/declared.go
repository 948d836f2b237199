package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
)

// declaredNames returns the package-level names of the package in the current folder. It also reads the tests and
// the files of other platforms, since a name in any of them can clash with one in the generated file.
func declaredNames(packageName string) (map[string]bool, error) {
	paths, err := filepath.Glob("*.go")
	if err != nil {
		return nil, err
	}
	paths = slices.DeleteFunc(paths, func(path string) bool { return path == outputName })
	return namesIn(paths, packageName), nil
}

// namesIn returns the package-level names in those of the files that belong to the package.
func namesIn(paths []string, packageName string) map[string]bool {
	names := map[string]bool{}
	for _, path := range paths {
		// A test with a syntax error must not stop the generator, and the parser returns what it could read.
		file, _ := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if file == nil || file.Name.Name != packageName {
			continue
		}
		for _, declaration := range file.Decls {
			for _, name := range namesOf(declaration) {
				names[name.Name] = true
			}
		}
	}
	return names
}

func namesOf(declaration ast.Decl) (names []*ast.Ident) {
	switch declaration := declaration.(type) {
	case *ast.FuncDecl:
		if declaration.Recv == nil {
			names = append(names, declaration.Name)
		}
	case *ast.GenDecl:
		for _, spec := range declaration.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, spec.Name)
			case *ast.ValueSpec:
				names = append(names, spec.Names...)
			}
		}
	}
	return names
}
