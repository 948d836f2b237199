// Package swaggerui serves Swagger UI, a page on which to try the requests of an OpenAPI document.
// Its files are in the binary, so it needs no network, and only a program that imports it carries them.
package swaggerui

import (
	"cmp"
	_ "embed"
	"html/template"
	"net/http"
	"strings"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/inspect/catalog"
)

// Options say where things are served. Both are optional, and leave out the base path.
type Options struct {
	// Path is that of the page, "/try".
	Path string
	// DocumentPath is that of the document's route, "/openapi.json".
	DocumentPath string
}

// Serve adds one hidden route for the page and its files, and gives it, so that Use can guard it
// or Public free it from RequireGuard. The document comes from openapi.Serve, or from a route of
// your own. It is a start-up error if there is none.
func Serve(app *engine.Engine, options ...Options) *engine.Route {
	var chosen Options
	if len(options) > 0 {
		chosen = options[0]
	}
	chosen.Path, chosen.DocumentPath = cmp.Or(chosen.Path, "/try"), cmp.Or(chosen.DocumentPath, "/openapi.json")
	addCheck, _ := engine.Resolve[catalog.AddCheck](app) // every engine has both
	routes, _ := engine.Resolve[catalog.Source](app)
	addCheck(func(routes *catalog.Catalog) (mistakes, warnings error) {
		if len(options) > 1 {
			return diag.Errorf("swaggerui was given %d Options.", len(options)).Fix("Put them into one."), nil
		}
		return chosen.check(routes), nil
	})
	return app.Get(chosen.Path, site{chosen, routes}.serve).Hide()
}

func (o Options) check(routes *catalog.Catalog) error {
	for _, path := range []string{o.Path, o.DocumentPath} {
		if strings.ContainsAny(path, "@(*") {
			return diag.Errorf("swaggerui was given the pattern %s.", path).Fix("Give a path without parameters, optional parts or wildcards.")
		}
	}
	if _, ok := routes.PathOf(o.DocumentPath); !ok {
		return diag.Errorf("Swagger UI has no document, since there is no route GET %s.", o.DocumentPath).
			Fix("Call openapi.Serve, or set DocumentPath to the path of the document's route.")
	}
	return nil
}

type site struct {
	Options
	routes catalog.Source
}

// serve tells the files from the page by the query. A link of the form ?file=x leads back to this
// route under any prefix, with or without a trailing slash, and one guard covers everything.
func (s site) serve(c *engine.Context) error {
	if name := c.Query("file"); name != "" {
		return serveFile(c, name)
	}
	return s.servePage(c)
}

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("page").Parse(pageText))

type pageData struct {
	// Depth is how many segments the page lies below the engine's root, whose address only the browser knows.
	Depth    int
	Document string
	Files    map[string]file
}

func (s site) servePage(c *engine.Context) error {
	document, _ := s.routes().PathOf(s.DocumentPath)
	depth := len(strings.FieldsFunc(s.Path, func(r rune) bool { return r == '/' }))
	var page strings.Builder
	if err := pageTemplate.Execute(&page, pageData{depth, document, files()}); err != nil {
		return err
	}
	dropSourceRules(c.Header())
	httpheader.NotePage(c.Header(), []byte(page.String()), policy)
	c.Header().Set("Cache-Control", "no-cache") // it names the versions of the files
	return c.HTML(http.StatusOK, template.HTML(page.String()))
}
