package main

import (
	"errors"
	"fmt"
	"go/types"
	"strings"
)

// errTypeParameter is worth no note, because the instances of a generic function are found by themselves.
var errTypeParameter = errors.New("it has a type parameter")

// checkName returns why the generated file cannot refer to a type by its name, or nil.
func (p *program) checkName(name *types.TypeName) error {
	pkg := name.Pkg()
	if pkg == nil {
		return p.checkPredeclared(name.Name())
	}
	label := pkg.Name() + "." + name.Name()
	switch {
	case pkg.Scope().Lookup(name.Name()) != name:
		return fmt.Errorf("%s is declared in a function", label)
	case pkg != p.root.Types && !name.Exported():
		return fmt.Errorf("%s is not exported", label)
	case pkg != p.root.Types && !canImport(p.root.PkgPath, pkg):
		return fmt.Errorf("%s cannot be imported here", pkg.Path())
	case !p.portable.hasType(name):
		return fmt.Errorf("%s is not part of every build", label)
	}
	return nil
}

func (p *program) checkPredeclared(name string) error {
	if p.declared[name] {
		return fmt.Errorf("the package declares its own %s", name)
	}
	return nil
}

// checkMember refuses another package's unexported field or method. Written here, it would make a different type.
func (p *program) checkMember(member types.Object) error {
	if !member.Exported() && member.Pkg() != p.root.Types {
		return fmt.Errorf("%s is not exported", member.Name())
	}
	return nil
}

// canImport applies the go command's rules for programs, vendored packages and internal ones.
func canImport(importer string, pkg *types.Package) bool {
	path := "/" + pkg.Path() + "/"
	if pkg.Name() == "main" || strings.HasPrefix(path, "/vendor/") {
		return false
	}
	internal := strings.LastIndex(path, "/internal/")
	if internal < 0 {
		return true
	}
	isStandard := internal == 0
	return !isStandard && strings.HasPrefix("/"+importer+"/", path[:internal+1])
}
