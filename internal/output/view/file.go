package view

import (
	"errors"
	"html/template"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	texttemplate "text/template"
	"text/template/parse"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/flight/flight/internal/common/diag"
)

// kind is the role of a file, which its folder decides: layouts/, partials/, or any other for a page.
type kind int

const (
	pageFile kind = iota
	layoutFile
	partialFile
)

// trees holds templates by the names that call them.
type trees map[string]*parse.Tree

// file is one parsed template file.
type file struct {
	path, name, extension string
	kind                  kind
	text                  string
	body                  *parse.Tree // the text outside every define
	defines               trees
}

// cutExtension splits a template's extension from a name. Any other extension stays in the name.
func cutExtension(name string) (bare, extension string) {
	switch extension := path.Ext(name); extension {
	case ".html", ".tmpl", ".gohtml":
		return strings.TrimSuffix(name, extension), extension
	}
	return name, ""
}

// readFiles reads and parses the template files in lexical order. The result includes those that have errors.
func readFiles(files fs.FS, funcs template.FuncMap) ([]*file, error) {
	if files == nil {
		return nil, diag.Errorf("the file system of the views is nil.")
	}
	var all []*file
	var errs []error
	walkErr := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			errs = append(errs, diag.Errorf("cannot read the views: %w", err).Fix("Check the name of the folder."))
			return nil
		}
		hidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if f := newFile(name); f.extension != "" && !hidden && !entry.IsDir() {
			all = append(all, f)
			errs = append(errs, f.read(files), f.parse(funcs))
		}
		return nil
	})
	if len(all)+len(errs) == 0 {
		return nil, diag.Errorf("there are no templates.").Fix("Their names must end in .html, .tmpl or .gohtml.")
	}
	return all, errors.Join(append(errs, walkErr)...)
}

func newFile(name string) *file {
	f := &file{path: name}
	f.name, f.extension = cutExtension(name)
	if layout, ok := strings.CutPrefix(f.name, "layouts/"); ok {
		f.name, f.kind = layout, layoutFile
	} else if strings.HasPrefix(name, "partials/") {
		f.kind = partialFile
	}
	return f
}

// read loads the file's text, and converts it to UTF-8 if it has a byte-order mark.
func (f *file) read(files fs.FS) error {
	raw, err := fs.ReadFile(files, f.path)
	if err == nil {
		f.text, _, err = transform.String(unicode.BOMOverride(transform.Nop), string(raw))
	}
	if err != nil {
		return diag.Errorf("%s: %w", f.path, err)
	}
	return nil
}

var definition = regexp.MustCompile(`\{\{-?\s*(?:define|block)\s+"([^"]*)"`)

// parse sets the file's trees. After a syntax error they are empty but present, so that the files that call them do
// not get errors as well.
func (f *file) parse(funcs template.FuncMap) error {
	f.body, f.defines = emptyTree(f.path), trees{}
	name := strings.ReplaceAll(f.path, "%", "_") // The parser uses the name as part of a format string.
	parsed, err := texttemplate.New(name).Funcs(funcs).Funcs(new(linker).funcs()).Parse(f.text)
	if err != nil {
		for _, match := range definition.FindAllStringSubmatch(f.text, -1) {
			f.defines[match[1]] = emptyTree(f.path)
		}
		return diag.Errorf("%s%s", f.path, strings.TrimPrefix(err.Error(), "template: "+name))
	}
	for _, t := range parsed.Templates() {
		t.ParseName = f.path
		f.defines[t.Name()] = t.Tree
	}
	f.body = parsed.Tree
	f.body.Name = f.path
	delete(f.defines, name)
	return nil
}

func emptyTree(path string) *parse.Tree {
	return &parse.Tree{ParseName: path, Root: &parse.ListNode{NodeType: parse.NodeList}}
}

// walk visits every node of the file.
func (f *file) walk(visit func(parse.Node)) {
	walk(f.body.Root, visit)
	for _, name := range slices.Sorted(maps.Keys(f.defines)) {
		walk(f.defines[name].Root, visit)
	}
}

// line returns the line of a byte of the text.
func (f *file) line(at parse.Pos) int { return 1 + strings.Count(f.text[:at], "\n") }

// errorf returns an error that starts with the file's path and a line. It uses the whole path, since many folders have
// an index.html.
func (f *file) errorf(line int, format string, args ...any) *diag.Error {
	return diag.Errorf("%s: "+format, append([]any{f.path + ":" + strconv.Itoa(line)}, args...)...)
}
