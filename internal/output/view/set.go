// Package view renders html/template pages inside layouts.
//
// Each file is parsed once, into trees (file.go). A view is one page in one layout, and has the trees that the two can
// reach (library.go). If a name is defined more than once, the page wins over the layout, and the layout over the
// partials. Each view is compiled from its own copies of the trees (view.go), so what one page defines never shows in
// another.
package view

import (
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"maps"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// Set holds parsed templates. It is safe for concurrent use.
type Set struct {
	pages   catalog // It has the partials too, since they render by name as pages do.
	layouts catalog
	views   map[pairing]*view
	files   []*file
}

// pairing is a page and its layout, which is nil for none.
type pairing struct{ page, layout *file }

// Parse reads every template in files, and reports all the mistakes that it can find without running one. If
// checkTarget is not nil, it is called for each literal target of the url function. The values are the names that
// templates may call, and that the Values passed to Render supply.
func Parse(files fs.FS, funcs template.FuncMap, checkTarget func(target string) error, values ...string) (*Set, error) {
	funcs, funcsErr := checkFuncs(funcs)
	maps.Copy(funcs, new(valueCache).funcs(values)) // These are only for the parser. Each instance gets its own.
	all, readErr := readFiles(files, funcs)
	lib, libraryErr := newLibrary(all, funcs, values)
	errs := []error{funcsErr, readErr, libraryErr}
	set := &Set{pages: catalog{}, layouts: catalog{}, files: all}
	for _, f := range all {
		names := set.pages
		if f.kind == layoutFile {
			names = set.layouts
		}
		errs = append(errs, names.add(f), checkReferences(f, all), checkURLs(f, checkTarget))
	}
	set.views = lib.views()
	if err := diag.Join(append(errs, lib.checkEscaping(set.views))...); err != nil {
		return nil, err
	}
	return set, nil
}

// HasLayout reports whether layouts/name exists.
func (s *Set) HasLayout(name string) bool { return s.layouts.find(name) != nil }

// Layouts lists the names of the layouts in order.
func (s *Set) Layouts() []string { return s.layouts.names() }

// Render writes a page inside a layout, or alone if layout is "". A partial is always written alone. If the template
// fails, nothing is written. An error from values is returned unwrapped.
func (s *Set) Render(w io.Writer, name, layout string, data any, url URLFunc, values Values) error {
	pair := pairing{page: s.pages.find(name)}
	if pair.page == nil {
		return s.pages.unknown("view", name, "Add a template file of that name.")
	}
	if layout != "" && pair.page.kind == pageFile {
		pair.layout = s.layouts.find(layout)
		if pair.layout == nil {
			return s.layouts.unknown("layout", layout, "Add a template file of that name under layouts/.")
		}
	}
	valueErr, err := s.views[pair].render(w, data, url, values)
	if err != nil {
		return fmt.Errorf("view %q: %w", name, err)
	}
	return valueErr
}

// catalog holds files by their names.
type catalog map[string]*file

func (c catalog) add(f *file) error {
	if other := c[f.name]; other != nil {
		return f.errorf(1, "%s has the same name, %q.", other.path, f.name).Fix("Rename or remove one of them.")
	}
	c[f.name] = f
	return nil
}

// find returns the file of a name, which may include its extension, or nil.
func (c catalog) find(name string) *file {
	if f := c[name]; f != nil {
		return f
	}
	bare, extension := cutExtension(name)
	if f := c[bare]; f != nil && f.extension == extension {
		return f
	}
	return nil
}

func (c catalog) names() []string { return slices.Sorted(maps.Keys(c)) }

// unknown returns the error for a missing file. It suggests a similar name, or else has the advice otherwise.
func (c catalog) unknown(what, name, otherwise string) error {
	bare, _ := cutExtension(name)
	advice := diag.Suggest(bare, c.names(), otherwise)
	return diag.Errorf("there is no %s %q.", what, name).Fix("%s", advice)
}
