package engine

import (
	"errors"
	"html/template"
	"io/fs"
	"maps"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/view"
)

const defaultLayout = "main"

// viewFiles is one call of Views.
type viewFiles struct {
	files fs.FS
	funcs template.FuncMap
}

// Views gives the group's routes their html/template files, and functions for them beside url.
// Files under layouts/ wrap a page, which they include as "content", and those under partials/
// can be included anywhere. They are parsed at start-up and, in Debug, again for each request.
func (r *Router) Views(files fs.FS, funcs ...template.FuncMap) *Router {
	views := viewFiles{files, template.FuncMap{}}
	for _, more := range funcs {
		maps.Copy(views.funcs, more)
	}
	r.settings.views = declare(r.registration, views)
	return r
}

// Layout replaces Config.Layout for the group's routes. The empty name means no layout.
func (r *Router) Layout(name string) *Router {
	r.settings.layout = declare(r.registration, name)
	return r
}

// Layout replaces the layout for this route. The empty name means no layout.
func (r *Route) Layout(name string) *Route {
	r.settings.layout = declare(r.router.registration, name)
	return r
}

// Render answers with a view, named by its path without the extension, inside the route's layout.
func (c *Context) Render(code int, name string, data any) error {
	return c.unlessHeeded(c.render(code, name, data))
}

func (c *Context) render(code int, name string, data any) error {
	look := c.endpoint.look
	if look.views == nil {
		look = c.program.look
	}
	if look.views == nil {
		return errors.New("c.Render has no views: call app.Views")
	}
	set, err := c.program.viewSet(look.views)
	if err != nil {
		return err
	}
	c.Status(code)
	c.response.DefaultType(htmlType)
	return set.Render(c.response, name, look.layoutIn(set, c.program.config), data, func(target string, params map[string]any) (string, error) {
		return c.URL(target, params)
	})
}

// look is the views and the layout of a route. Either may be nil.
type look struct {
	views  *declared[viewFiles]
	layout *declared[string]
}

func (l look) layoutIn(set *view.Set, config Config) string {
	switch {
	case l.layout != nil:
		return l.layout.value
	case set.HasLayout(config.Layout):
		return config.Layout
	}
	return ""
}

func (p *program) viewSet(views *declared[viewFiles]) (*view.Set, error) {
	if p.config.Debug {
		return p.parseViews(views.value)
	}
	return p.views[views], nil
}

func (p *program) parseViews(views viewFiles) (*view.Set, error) {
	if isNil(views.files) {
		return nil, diag.Errorf("the file system is nil.").Fix("Give an embed.FS, or os.DirFS(folder).")
	}
	return view.Parse(views.files, views.funcs, p.checkTarget)
}

// planViews runs when all routes are known, so that the links in templates can be checked.
func (c *compiler) planViews() {
	c.look, c.views = c.engine.settings.look, map[*declared[viewFiles]]*view.Set{}
	for _, router := range c.engine.registry.routers {
		if views := router.settings.views; views != nil {
			if set, err := c.parseViews(views.value); !c.report(views.source, "views", err) {
				c.views[views] = set
			}
		}
	}
	if c.config.Layout != defaultLayout {
		c.checkLayout(look{c.look.views, &declared[string]{c.config.Layout, c.engine.source}})
	}
	for _, end := range c.endpoints {
		c.checkLayout(end.look)
	}
}

func (c *compiler) checkLayout(l look) {
	if set := c.views[l.views]; set != nil && l.layout != nil && l.layout.value != "" && !set.HasLayout(l.layout.value) {
		c.report(l.layout.source, "", diag.Errorf("the views have no layout %q.", l.layout.value).
			Fix("%s", diag.Suggest(l.layout.value, set.Layouts(), "Add layouts/"+l.layout.value+".html.")))
	}
}
