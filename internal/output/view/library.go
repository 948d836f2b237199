package view

import (
	"cmp"
	"errors"
	"fmt"
	"html/template"
	"maps"
	"slices"
	"strings"
	"text/template/parse"

	"github.com/flight/flight/internal/common/diag"
)

// content is the template by which a layout includes its page.
const content = "content"

// library composes views out of files.
type library struct {
	files  []*file
	byPath map[string]*file
	shared trees // the partials, and what they define
	funcs  template.FuncMap
	values []string
}

func newLibrary(files []*file, funcs template.FuncMap, values []string) (*library, error) {
	lib := &library{files: files, byPath: map[string]*file{}, shared: trees{}, funcs: funcs, values: values}
	var errs []error
	for _, f := range files {
		lib.byPath[f.path] = f
	}
	for _, f := range lib.ofKind(partialFile) {
		for _, name := range slices.Sorted(maps.Keys(f.defines)) {
			if other := lib.shared[name]; other != nil {
				errs = append(errs, f.errorf(f.line(f.defines[name].Root.Pos), "template %q is also defined in %s.", name, other.ParseName).
					Fix("Every page sees what a partial defines, so rename one of them."))
			}
		}
		lib.shared[f.name], lib.shared[f.path] = f.body, f.body
		maps.Copy(lib.shared, f.defines)
	}
	return lib, errors.Join(errs...)
}

func (l *library) ofKind(wanted kind) []*file {
	return slices.DeleteFunc(slices.Clone(l.files), func(f *file) bool { return f.kind != wanted })
}

// views composes every file alone, and every page in every layout.
func (l *library) views() map[pairing]*view {
	views := map[pairing]*view{}
	layouts := l.ofKind(layoutFile)
	for _, f := range l.files {
		views[pairing{page: f}] = l.alone(f)
		if f.kind != pageFile {
			continue
		}
		for _, layout := range layouts {
			views[pairing{f, layout}] = l.compose(layout.path, layout.body, f.defines, trees{content: f.body}, layout.defines)
		}
	}
	return views
}

// alone returns the view of a file without a layout. For a page that defines "content", that template is the root.
func (l *library) alone(f *file) *view {
	root := f.body
	// A page that places its own content, as with a block, is whole as it stands.
	placesContent := slices.ContainsFunc(calls(root), func(call *parse.TemplateNode) bool { return call.Name == content })
	if defined := f.defines[content]; defined != nil && f.kind == pageFile && !placesContent {
		root = defined
	}
	return l.compose(f.path, root, f.defines)
}

// compose returns a view with the templates that root can reach. A name is looked up in each scope in turn, and last
// among the partials.
func (l *library) compose(name string, root *parse.Tree, scopes ...trees) *view {
	scopes = append(scopes, l.shared)
	v := &view{root: name, trees: trees{name: root}, order: []string{name}, funcs: l.funcs, values: l.values}
	for i := 0; i < len(v.order); i++ {
		caller := v.trees[v.order[i]]
		for _, call := range calls(caller) {
			if v.trees[call.Name] != nil {
				continue
			}
			tree := lookUp(call.Name, scopes)
			if tree == nil {
				f := l.byPath[caller.ParseName]
				v.err = errors.Join(v.err, f.errorf(call.Line, "template %q is defined neither by this page nor by its layout.", call.Name).
					Fix("Define it, or give it a default with {{block %q .}}{{end}}.", call.Name))
				tree = emptyTree(f.path)
			}
			v.trees[call.Name] = tree
			v.order = append(v.order, call.Name)
		}
	}
	return v
}

func lookUp(name string, scopes []trees) *parse.Tree {
	for _, scope := range scopes {
		if tree := scope[name]; tree != nil {
			return tree
		}
	}
	return nil
}

// checkReferences reports the calls in f of templates that no pairing of a page and a layout defines. A template that
// only some pairings lack is left for Render to report, since those pairings may never be used.
func checkReferences(f *file, all []*file) error {
	var known []string
	if f.kind != pageFile {
		known = append(known, content)
	}
	for _, other := range all {
		if other.kind == partialFile {
			known = append(known, other.name, other.path)
		}
		if other == f || other.kind != f.kind || other.kind == partialFile {
			known = slices.AppendSeq(known, maps.Keys(other.defines))
		}
	}
	var errs []error
	f.walk(func(node parse.Node) {
		call, ok := node.(*parse.TemplateNode)
		switch {
		case !ok:
		case call.Name == content && f.kind == pageFile && f.defines[content] == nil:
			errs = append(errs, f.errorf(call.Line, "the page includes itself: its own text is %q.", content).Fix("If it is a layout, move it into layouts/, at the root of the file system: fs.Sub moves that root."))
		case !slices.Contains(known, call.Name):
			errs = append(errs, f.errorf(call.Line, "template %q is not defined.", call.Name).Fix("%s", undefinedAdvice(call.Name, known)))
		}
	})
	return errors.Join(errs...)
}

// undefinedAdvice returns the fix for an undefined template. It names a partial in full, since the folder is part of
// the name.
func undefinedAdvice(name string, known []string) string {
	partial, extension := cutExtension("partials/" + strings.TrimPrefix(name, "partials/"))
	if slices.Contains(known, partial) {
		return fmt.Sprintf("Did you mean %q?", partial)
	}
	return diag.Suggest(name, known, fmt.Sprintf("Define it, or add the file %s and include it as %q.", partial+cmp.Or(extension, ".html"), partial))
}
