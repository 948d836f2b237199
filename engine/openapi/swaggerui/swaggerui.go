// Package swaggerui serves Swagger UI 5.29.1, a page on which to try the requests of an OpenAPI document.
//
//	openapi.Serve(app)
//	swaggerui.Serve(app)
//
// Its files come from github.com/swaggest/swgui and are in the binary, so the page needs no network. Only a
// program that imports this package carries them. The script and the style sheet are sent with gzip, and a
// browser caches them for a year, or until they change.
//
// # Requests
//
// Requests go to the engine that served the page, under its base path or mount, whatever host Config.BaseURL names.
// The page reaches no other origin. So a route on another host cannot be tried, an image from one is not shown,
// and OAuth2 flows do not work: paste a token into a bearer scheme instead. The query parameters url and
// configUrl are ignored.
//
// # Guards
//
// The page and the document are separate routes, each with its own guards. A browser must pass both by itself,
// as it does with a cookie or Basic authentication. The token from the Authorize button goes only with the
// requests that you try.
//
// # Content-Security-Policy
//
// The page sends its own policy, which allows no inline script. On that one response it replaces the -src
// directives of the application's policy, and keeps the others, such as frame-ancestors. A policy that is set
// after the handler, or by a proxy, applies in full. It must allow 'self', and data: images for some icons.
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

// Options holds the paths of the page and the document. Both are optional, and are plain paths without parameters
// or the base path.
type Options struct {
	// Path is where the page is served. The default is "/try".
	Path string
	// DocumentPath is the path of the document's route. The default is "/openapi.json".
	DocumentPath string
}

// Serve adds one hidden route for the page and its files. It returns the route, so that Use can guard it or Public
// can exempt it from RequireGuard. The document comes from openapi.Serve, or from a route of your own. It is a
// start-up error if there is none.
func Serve(app *engine.Engine, options ...Options) *engine.Route {
	var chosen Options
	if len(options) > 0 {
		chosen = options[0]
	}
	chosen.Path, chosen.DocumentPath = cmp.Or(chosen.Path, "/try"), cmp.Or(chosen.DocumentPath, "/openapi.json")
	addCheck, _ := engine.Resolve[catalog.AddCheck](app) // Every engine provides both.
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

// serve sends the file that the query names, or else the page. A link of the form ?file=x leads back to this route
// under any prefix, with or without a trailing slash, and one guard covers everything.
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
	c.Header().Set("Cache-Control", "no-cache") // The page names the versions of the files.
	return c.HTML(http.StatusOK, template.HTML(page.String()))
}
