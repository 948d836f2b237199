// Package doctest type-checks the Go snippets of the README, of CONTRIBUTING.md and of docs/, and follows their links.
//
// The snippets of one page make one package. A snippet is a whole file, some declarations, or
// some statements, which see a variable app and may return an error. Imports come from a list.
// What a page needs but does not show goes into a comment that starts with "<!-- go".
// The files of the tutorial make one program, which internal/tests/integration/tutorial compiles and runs.
package doctest

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = "../../.."

var snippetPattern = regexp.MustCompile("(?ms)^```go\n(.*?)^```$|^<!-- go\n(.*?)^-->$")

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(root + "/docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, path := range append(paths, root+"/README.md", root+"/CONTRIBUTING.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return texts
}

func TestManual_SnippetsCompile(t *testing.T) {
	checker, snippets := newChecker(t), 0
	for path, text := range pages(t) {
		if filepath.Base(path) == "tutorial.md" {
			continue
		}
		snippets += len(snippetPattern.FindAllString(text, -1))
		for _, err := range checker.check(path, text) {
			if strings.Contains(err.Error(), "could not import") && os.Getenv("GOWORK") == "off" {
				t.Logf("skipping %s: its libraries come with the workspace", path)
				break
			}
			t.Error(err)
		}
	}
	if snippets == 0 {
		t.Error("found no snippet")
	}
}

func TestManual_BrokenSnippetIsFound(t *testing.T) {
	if errs := newChecker(t).check("page.md", "```go\napp.Gett(\"/\", nil)\n```\n"); len(errs) != 1 {
		t.Errorf("got %v, want one error", errs)
	}
}

func TestManual_LinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`)
	code := regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	texts := pages(t)
	for path, text := range texts {
		for _, found := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target := filepath.Join(filepath.Dir(path), cmp.Or(found[1], filepath.Base(path)))
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if found[2] != "" && !slices.Contains(anchors(texts[target]), found[2]) {
				t.Errorf("%s: %s has no heading for #%s", path, target, found[2])
			}
		}
	}
}

// anchors returns those that a Git host makes of a page's headings.
func anchors(text string) (names []string) {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(text, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

type checker struct {
	files    *token.FileSet
	importer types.Importer
}

func newChecker(t *testing.T) checker {
	t.Helper()
	list := exec.Command("go", append([]string{"list", "-e", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, imports...)...)
	list.Dir, list.Stderr = root, os.Stderr
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	files := token.NewFileSet()
	return checker{files, importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
}

func (c checker) check(path, text string) (errs []error) {
	var page []*ast.File
	for _, at := range snippetPattern.FindAllStringSubmatchIndex(text, -1) {
		from, to := max(at[2], at[4]), max(at[3], at[5])
		code := fmt.Sprintf("//line %s:%d\n%s", filepath.Base(path), 1+strings.Count(text[:from], "\n"), text[from:to])
		isWhole := strings.Contains(code, "\npackage ")
		switch file, err := c.parse(code, isWhole); {
		case err != nil:
			errs = append(errs, err)
		case isWhole:
			errs = append(errs, c.typeCheck([]*ast.File{file}, true)...)
		default:
			page = append(page, file)
		}
	}
	return append(errs, c.typeCheck(page, false)...)
}

func (c checker) parse(code string, isWhole bool) (*ast.File, error) {
	if isWhole {
		return parser.ParseFile(c.files, "", code, 0)
	}
	head := "package page\n"
	for _, path := range imports {
		if strings.Contains(code, packageName(path)+".") || path == module {
			head += fmt.Sprintf("import %q\n", path)
		}
	}
	if file, err := parser.ParseFile(c.files, "", head+code, 0); err == nil {
		return file, nil
	}
	return parser.ParseFile(c.files, "", head+"func _(app *flight.Engine) error {{\n"+code+"}\nreturn nil\n}", 0)
}

func packageName(path string) string {
	return strings.TrimPrefix(filepath.Base(regexp.MustCompile(`/v\d+$`).ReplaceAllString(path, "")), "go-")
}

// typeCheck lets a fragment leave variables and imports unused, and a whole file nothing.
func (c checker) typeCheck(files []*ast.File, strict bool) (errs []error) {
	config := types.Config{Importer: c.importer, Error: func(err error) {
		if problem, _ := errors.AsType[types.Error](err); strict || !problem.Soft || !strings.Contains(problem.Msg, "not used") {
			errs = append(errs, err)
		}
	}}
	_, _ = config.Check("page", c.files, files, nil) // Error has seen them all
	return errs
}
