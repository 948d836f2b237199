package main

// The generated file has no build constraint, so it must compile on every platform and under every build tag.
// It should also come out the same on each. A file is called portable here if every build includes it.

import (
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// portability knows what exists in every build of the root package.
type portability struct {
	positions *token.FileSet
	// files holds the portable files by package path, for each package that is reached through portable files alone.
	// Any other package may not compile everywhere, and importing it would run its init functions in every build.
	files map[string][]string
	// isPortable holds the same files by their own paths.
	isPortable map[string]bool
	// declared caches the package-level names in files, by package path.
	declared map[string]map[string]bool
	// used holds the types that the root's portable files name. Each platform may declare its own.
	used map[types.Object]bool
}

// newPortability takes the root twice: with the files of all its dependencies, and with its types.
func newPortability(graph, root *packages.Package) *portability {
	p := &portability{
		positions:  root.Fset,
		files:      map[string][]string{},
		isPortable: map[string]bool{},
		declared:   map[string]map[string]bool{},
		used:       map[types.Object]bool{},
	}
	p.addPackage(graph)
	for name, object := range root.TypesInfo.Uses {
		if _, isType := object.(*types.TypeName); isType && p.contains(name.Pos()) {
			p.used[object] = true
		}
	}
	return p
}

func (p *portability) addPackage(pkg *packages.Package) {
	if _, isKnown := p.files[pkg.PkgPath]; isKnown {
		return
	}
	p.files[pkg.PkgPath] = nil
	for _, path := range pkg.GoFiles {
		imports, isPortable := readHeader(path)
		if !isPortable {
			continue
		}
		p.files[pkg.PkgPath] = append(p.files[pkg.PkgPath], path)
		p.isPortable[path] = true
		for _, name := range imports {
			if imported := pkg.Imports[name]; imported != nil {
				p.addPackage(imported)
			}
		}
	}
}

// contains reports whether a position is in a portable file. It is meant for packages that were read from source.
func (p *portability) contains(position token.Pos) bool {
	file := p.positions.File(position)
	return file != nil && p.isPortable[file.Name()]
}

// hasType reports whether a package-level type exists in every build.
func (p *portability) hasType(name *types.TypeName) bool {
	if p.used[name] {
		return true
	}
	path := name.Pkg().Path()
	if p.declared[path] == nil {
		p.declared[path] = namesIn(p.files[path], name.Pkg().Name())
	}
	return p.declared[path][name.Name()]
}

// readHeader returns a file's imports, if it is portable.
func readHeader(path string) (imports []string, isPortable bool) {
	name := filepath.Base(path)
	if name == outputName || hasPlatformSuffix(name) {
		return nil, false
	}
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly|parser.ParseComments)
	if err != nil || hasBuildLine(file) {
		return nil, false
	}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value) // The parser has checked it.
		imports = append(imports, imported)
	}
	return imports, !slices.Contains(imports, "C")
}

// hasPlatformSuffix asks go/build, which has the list of platforms, whether it would take
// an empty file of that name on a platform that does not exist.
func hasPlatformSuffix(name string) bool {
	nowhere := build.Context{GOOS: "none", GOARCH: "none", OpenFile: func(string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("package p")), nil
	}}
	matches, err := nowhere.MatchFile("", name)
	return err != nil || !matches
}

func hasBuildLine(file *ast.File) bool {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			isConstraint := constraint.IsGoBuild(comment.Text) || constraint.IsPlusBuild(comment.Text)
			if isConstraint && comment.Pos() < file.Package {
				return true
			}
		}
	}
	return false
}
