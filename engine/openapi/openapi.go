// Package openapi describes an engine's routes as an OpenAPI 3.1 document, and as a reference page.
// It reads the route table and the handlers' types, so the description cannot drift from the code.
package openapi

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"reflect"
	"sync"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/catalog"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/header"
)

// Options are what the routes do not say. All are optional.
type Options struct {
	// Title and Version default to the Name and Version of the engine's Config.
	Title, Version, Description string
	// Path is that of the document, "/openapi.json", and PagePath that of the reference page, "/docs".
	Path, PagePath string
	// Security holds the ways to authenticate, by the names that Route.Security uses.
	Security map[string]Scheme
	// ErrorBody is a value of the type that the application's OnError sends as JSON.
	ErrorBody any
	// ErrorStatuses are those that the application's OnError changes, such as {400: 422}.
	ErrorStatuses map[int]int
	// Public frees the document and the page from the engine's RequireGuard.
	Public bool
}

// Scheme is a way to authenticate. It only describes: middleware and services do the guarding.
type Scheme struct {
	// Type is "http", with a Scheme such as "bearer" and perhaps a BearerFormat; or "apiKey",
	// with the Name of the "header", "query" or "cookie" that it is In.
	Type, Scheme, BearerFormat, In, Name, Description string
	// A route that needs the service RequiredBy, directly or not, requires the scheme. One that
	// needs OptionalFor may use it. Schemes that name the same service are alternatives.
	RequiredBy, OptionalFor reflect.Type
}

// Serve adds two hidden routes, for the document and the reference page, and the command openapi,
// which prints the document. What cannot be described is a start-up error. The routes follow Update.
func Serve(app *engine.Engine, options ...Options) {
	chosen, err := choose(options)
	s := &site{app: app, options: chosen, mistake: err}
	for _, route := range []*engine.Route{app.Get(chosen.Path, s.serveDocument), app.Get(chosen.PagePath, s.servePage)} {
		if route.Hide(); chosen.Public {
			route.Public()
		}
	}
	app.Command("openapi", "Print the OpenAPI document", s.print)
	addCheck, _ := engine.Resolve[catalog.AddCheck](app) // every engine has it
	addCheck(func(routes *catalog.Catalog) error {
		_, mistakes := describe(routes, chosen)
		return cmp.Or(err, mistakes)
	})
}

// Document gives the OpenAPI document as indented JSON, which is the same for the same routes.
// It builds no service, and fails with the engine's mistakes or its own.
func Document(app *engine.Engine, options ...Options) ([]byte, error) {
	chosen, err := choose(options)
	described := (&site{app: app, options: chosen, mistake: err}).current()
	return described.text, described.err
}

func choose(options []Options) (chosen Options, err error) {
	if len(options) > 0 {
		chosen = options[0]
	}
	if len(options) > 1 {
		err = diag.Errorf("openapi was given %d Options.", len(options)).Fix("Put them into one.")
	}
	chosen.Path, chosen.PagePath = cmp.Or(chosen.Path, "/openapi.json"), cmp.Or(chosen.PagePath, "/docs")
	chosen.Security, chosen.ErrorStatuses = maps.Clone(chosen.Security), maps.Clone(chosen.ErrorStatuses)
	return chosen, err
}

// site keeps the description of an engine for as long as its routes stay the same.
type site struct {
	app     *engine.Engine
	options Options
	mistake error

	mu     sync.Mutex
	latest *edition
}

// edition is the description of one route table.
type edition struct {
	of   *catalog.Catalog
	text []byte
	page func() ([]byte, error)
	err  error
}

func (s *site) current() *edition {
	source, err := engine.Resolve[catalog.Source](s.app)
	if err := cmp.Or(s.mistake, err); err != nil {
		return &edition{err: err}
	}
	routes := source()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest == nil || s.latest.of != routes {
		s.latest = newEdition(routes, s.options)
	}
	return s.latest
}

func newEdition(routes *catalog.Catalog, options Options) *edition {
	doc, err := describe(routes, options)
	if err != nil {
		return &edition{of: routes, err: err}
	}
	text, err := json.MarshalIndent(doc, "", "  ")
	if err != nil {
		return &edition{of: routes, err: err}
	}
	page := sync.OnceValues(func() ([]byte, error) { return renderPage(doc, basePath(routes.Base)+options.Path) })
	return &edition{of: routes, text: append(text, '\n'), page: page}
}

func (s *site) print(out io.Writer) error {
	described := s.current()
	if described.err != nil {
		return described.err
	}
	_, err := out.Write(described.text)
	return err
}

func (s *site) serveDocument(c *engine.Context) error {
	c.Header().Set("Content-Type", jsonType)
	return s.print(c)
}

func (s *site) servePage(c *engine.Context) error {
	described := s.current()
	if described.err != nil {
		return described.err
	}
	page, err := described.page()
	if err != nil {
		return err
	}
	c.Header().Set("Content-Type", "text/html; charset=utf-8")
	header.NotePage(c.Header(), page, "default-src 'none'; style-src 'unsafe-inline'")
	_, err = c.Write(page)
	return err
}
