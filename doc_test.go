package flight_test

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// documentation reads a package's exported types, as go doc does.
func documentation(t *testing.T, folder string) *doc.Package {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(folder, "*.go"))
	if err != nil {
		t.Fatal(err)
	}
	positions := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		file, err := parser.ParseFile(positions, path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	documented, err := doc.NewFromFiles(positions, files, folder)
	if err != nil {
		t.Fatal(err)
	}
	return documented
}

func TestDocComments_LinkToEngine(t *testing.T) {
	exists := map[string]bool{}
	for _, typ := range documentation(t, "engine").Types {
		exists[typ.Name] = true
		for _, method := range typ.Methods {
			exists[typ.Name+"."+method.Name] = true
		}
	}

	root := documentation(t, ".")
	comments := map[string]string{"the package": root.Doc}
	for _, typ := range root.Types {
		comments[typ.Name] = typ.Doc
	}
	linkOrCommand := regexp.MustCompile(`[\[/]engine\.([\w.]+)`)
	for owner, text := range comments {
		for _, found := range linkOrCommand.FindAllStringSubmatch(text, -1) {
			if !exists[found[1]] {
				t.Errorf("the comment of %s names engine.%s, which does not exist", owner, found[1])
			}
		}
	}

	for _, name := range []string{"Context", "Router", "Engine"} {
		for _, owner := range []string{"the package", name} {
			for _, want := range []string{"[engine." + name + "]", "go doc github.com/flight/flight/engine." + name + "\n"} {
				if !strings.Contains(comments[owner], want) {
					t.Errorf("the comment of %s lacks %q", owner, want)
				}
			}
		}
	}
}
