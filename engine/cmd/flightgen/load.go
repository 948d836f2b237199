package main

import (
	"encoding/json"
	"fmt"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// program is the package in the current folder, with what flightgen knows of its imports.
type program struct {
	root *packages.Package
	// own holds the root and the packages of its module that it depends on. Only these are read from source.
	own      []*packages.Package
	portable *portability
	// declared holds the package-level names in all the root's files, whichever build they belong to.
	declared map[string]bool
}

// isOwn reports whether a package is in the root's module.
func (p *program) isOwn(pkg *types.Package) bool {
	return slices.ContainsFunc(p.own, func(own *packages.Package) bool { return own.Types == pkg })
}

// load lists the imports first, to learn which packages to read from source and which generated files to hide.
func load() (*program, error) {
	const graphMode = packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule
	listed, err := loadWithout([]string{outputName}, graphMode, ".")
	if err != nil {
		return nil, err
	}
	if len(listed) != 1 || len(listed[0].GoFiles) == 0 || listed[0].Module == nil {
		return nil, fmt.Errorf("the current folder holds no package of a Go module%s", errorsOf(listed))
	}
	if err := checkRequirement(); err != nil {
		return nil, err
	}
	graph := listed[0]
	own, err := loadWithout(generatedFiles(graph), packages.LoadSyntax, ownPaths(graph)...)
	if err != nil {
		return nil, err
	}
	if text := errorsOf(own); text != "" {
		return nil, fmt.Errorf("%s does not compile, so %s is left as it is%s", graph.PkgPath, outputName, text)
	}
	root := own[slices.IndexFunc(own, func(pkg *packages.Package) bool { return pkg.PkgPath == graph.PkgPath })]
	declared, err := declaredNames(root.Name)
	if err != nil {
		return nil, err
	}
	return &program{root: root, own: own, portable: newPortability(graph, root), declared: declared}, nil
}

// checkRequirement asks about the module, because a package may list constructors without importing Flight.
// It does not use "go list -m", which loads the whole module graph and may add to go.work.sum.
func checkRequirement() error {
	output, err := exec.Command("go", "list", "-find", enginePath).CombinedOutput()
	if err != nil {
		return fmt.Errorf("the module must require %s:\n%s", flightPath, strings.TrimSpace(string(output)))
	}
	return nil
}

// loadWithout loads packages as if some files did not exist. It passes the overlay to the go command itself,
// because Config.Overlay cannot delete a file, and would have every dependency type-checked from source.
func loadWithout(files []string, mode packages.LoadMode, patterns ...string) ([]*packages.Package, error) {
	folder, err := os.MkdirTemp("", "flightgen")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	overlay := filepath.Join(folder, "overlay.json")
	if err := writeOverlay(overlay, files); err != nil {
		return nil, err
	}
	return packages.Load(&packages.Config{Mode: mode, BuildFlags: []string{"-overlay=" + overlay}}, patterns...)
}

func writeOverlay(path string, deleted []string) error {
	replace := map[string]string{}
	for _, file := range deleted {
		replace[file] = ""
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o600)
}

// generatedFiles includes those of imported packages. They may be outdated too, since
// "go generate ./..." does not visit a package's imports before the package.
func generatedFiles(root *packages.Package) (files []string) {
	for pkg := range packages.Postorder([]*packages.Package{root}) {
		if pkg.Module == nil || !pkg.Module.Main {
			continue
		}
		path := filepath.Join(pkg.Dir, outputName)
		source, err := os.ReadFile(path)
		if err == nil && hasHeader(source) {
			files = append(files, path)
		}
	}
	return files
}

func ownPaths(root *packages.Package) (paths []string) {
	for pkg := range packages.Postorder([]*packages.Package{root}) {
		if pkg.Module != nil && pkg.Module.Path == root.Module.Path {
			paths = append(paths, pkg.PkgPath)
		}
	}
	return paths
}

// errorsOf returns the errors of the first package that has any, each after a line break.
// Those of its importers would only follow from them.
func errorsOf(roots []*packages.Package) string {
	for pkg := range packages.Postorder(roots) {
		if len(pkg.Errors) > 0 {
			return formatErrors(pkg.Errors)
		}
	}
	return ""
}

// formatErrors keeps one kind of error, because the go command and the type checker report the same mistakes.
func formatErrors(errs []packages.Error) string {
	var text strings.Builder
	for _, err := range errs {
		if err.Kind == errs[0].Kind {
			text.WriteString("\n" + strings.TrimPrefix(err.Error(), "-: "))
		}
	}
	return text.String()
}
