package compile

import (
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/view"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
)

// DefaultLayout is used without being named, if the views have it.
const DefaultLayout = "main"

// viewFiles are the templates of one call of Views.
type viewFiles struct {
	declare.Views
	checkTarget func(string) error
	values      []string // the names of ViewValue
	reloads     bool
	set         *view.Set // once planViews has parsed them
}

func (v *viewFiles) load() (*view.Set, error) {
	if v.reloads {
		return v.parse()
	}
	return v.set, nil
}

func (v *viewFiles) parse() (*view.Set, error) {
	if diag.IsNil(v.Files) {
		return nil, diag.Errorf("the file system is nil.").Fix("Give an embed.FS, or os.DirFS(folder).")
	}
	return view.Parse(v.Files, v.Funcs, v.checkTarget, v.values...)
}

func (c *compiler) filesOf(given *declare.Given[declare.Views]) *viewFiles {
	if c.views[given] == nil {
		files := &viewFiles{Views: given.Value, checkTarget: c.Program.Links.CheckTarget, values: c.valueNames(given), reloads: c.settings.Debug}
		if len(c.Program.URLFilters) > 0 {
			files.checkTarget = func(string) error { return nil } // a filter may know more names
		}
		c.views[given] = files
	}
	return c.views[given]
}

// viewsOf returns nil for settings without views.
func (c *compiler) viewsOf(set declare.Settings) *exchange.Views {
	switch {
	case set.Views == nil:
		return nil
	case set.Layout == nil:
		return &exchange.Views{Load: c.filesOf(set.Views).load, Layout: c.settings.Layout, LayoutIsDefault: true, Values: c.valuesOf(set)}
	}
	return &exchange.Views{Load: c.filesOf(set.Views).load, Layout: set.Layout.Value, Values: c.valuesOf(set)}
}

// planViews runs when all routes are known, so that the links in templates can be checked.
func (c *compiler) planViews() {
	root := c.Registry.Root
	c.Program.Views = c.viewsOf(root.Settings)
	for _, group := range c.Registry.Groups {
		if given := group.Settings.Views; given != nil {
			if set, err := c.filesOf(given).parse(); !c.report.Add(given.Source, "views", err) {
				c.views[given].set = set
				if len(c.Program.URLFilters) == 0 { // a filter may add values
					c.report.Warn(given.Source, "views", set.CheckLinks(c.lacks))
				}
			}
		}
	}
	if c.settings.Layout != DefaultLayout {
		named := &declare.Given[string]{Value: c.settings.Layout, Source: root.Source}
		c.report.Keep(c.checkLayout(declare.Settings{Views: root.Settings.Views, Layout: named}))
	}
	for _, route := range c.Routes {
		if route.Endpoint.Views != nil {
			c.report.Keep(c.checkLayout(route.Declared.Effective()))
		}
	}
	for _, group := range c.Registry.Groups {
		if c.report.Err() == nil && (group.NotFound != nil || group.MethodNotAllowed != nil) {
			c.report.KeepWarning(c.checkLayout(group.Inherited()))
		}
	}
}

// lacks names a value that a link in a view needs. Those of a group's prefix come from the request, as on all of its pages.
func (c *compiler) lacks(target string, given []string) string {
	for _, group := range c.Registry.Groups {
		if under, err := c.expander.Under(group); err == nil {
			given = append(given, under.Parsed.Params()...)
		}
	}
	return c.Program.Links.Lacks(target, given)
}

func (c *compiler) checkLayout(set declare.Settings) error {
	files, name := c.views[set.Views], declare.ValueOf(set.Layout)
	if files == nil || files.set == nil || name == "" || files.set.HasLayout(name) {
		return nil
	}
	return diag.Errorf("the views have no layout %q.", name).
		Fix("%s", diag.Suggest(name, files.set.Layouts(), "Add layouts/"+name+".html.")).At(set.Layout.Source)
}
