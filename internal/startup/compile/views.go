package compile

import (
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/view"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
)

// DefaultLayout is the layout that is used if none is set and the views have one of this name.
const DefaultLayout = "main"

// viewFiles are the templates of one call of Views.
type viewFiles struct {
	declare.Views
	checkTarget func(string) error
	values      []string // the names of ViewValue
	reloads     bool
	set         *view.Set // nil until planViews has parsed the files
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
			files.checkTarget = func(string) error { return nil } // A URL filter may accept other targets.
		}
		c.views[given] = files
	}
	return c.views[given]
}

// viewsOf returns the views for a route with these settings, or nil if it has none.
func (c *compiler) viewsOf(set declare.Settings) *exchange.Views {
	switch {
	case set.Views == nil:
		return nil
	case set.Layout == nil:
		return &exchange.Views{Load: c.filesOf(set.Views).load, Layout: c.settings.Layout, LayoutIsDefault: true, Values: c.valuesOf(set)}
	}
	return &exchange.Views{Load: c.filesOf(set.Views).load, Layout: set.Layout.Value, Values: c.valuesOf(set)}
}

// planViews parses the templates, and checks their layouts and links. It must run after all routes have been
// added.
func (c *compiler) planViews() {
	root := c.Registry.Root
	c.Program.Views = c.viewsOf(root.Settings)
	for _, group := range c.Registry.Groups {
		given := group.Settings.Views
		if given == nil {
			continue
		}
		set, err := c.filesOf(given).parse()
		if c.report.Add(given.Source, "views", err) {
			continue
		}
		c.views[given].set = set
		if len(c.Program.URLFilters) == 0 { // A URL filter may add missing values.
			c.report.Warn(given.Source, "views", set.CheckLinks(c.missingLinkParam))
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

// missingLinkParam returns the name of a parameter that a link in a view needs and lacks, or "". Parameters of a
// group's prefix count as given, since on that group's pages they come from the request.
func (c *compiler) missingLinkParam(target string, given []string) string {
	for _, group := range c.Registry.Groups {
		if under, err := c.expander.PrefixRoute(group); err == nil {
			given = append(given, under.Parsed.Params()...)
		}
	}
	return c.Program.Links.MissingParam(target, given)
}

func (c *compiler) checkLayout(set declare.Settings) error {
	files, name := c.views[set.Views], declare.ValueOf(set.Layout)
	if files == nil || files.set == nil || name == "" || files.set.HasLayout(name) {
		return nil
	}
	return diag.Errorf("the views have no layout %q.", name).
		Fix("%s", diag.Suggest(name, files.set.Layouts(), "Add layouts/"+name+".html.")).At(set.Layout.Source)
}
