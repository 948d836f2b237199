// Package openapi describes an engine's routes as an OpenAPI 3.1 document, and as a reference page.
// It reads the route table and the handlers' types, so the description cannot drift from the code.
package openapi

import (
	"cmp"
	"io"
	"sync"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/serving/exchange"
)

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
	addCheck(func(routes *catalog.Catalog) (mistakes, warnings error) {
		_, mistakes, warnings = describe(routes, chosen)
		return cmp.Or(err, mistakes), warnings
	})
}

// Document returns the OpenAPI document as indented JSON, which is the same for the same routes.
// It builds no service, and fails with the engine's mistakes or its own. Under Config.Strict, warnings count too.
func Document(app *engine.Engine, options ...Options) ([]byte, error) {
	chosen, err := choose(options)
	described := (&site{app: app, options: chosen, mistake: err}).current()
	return described.text, described.err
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
	doc, err, warnings := describe(routes, options)
	if refused, _ := diag.SplitByLevel(warnings, routes.StrictLevel); refused != nil {
		err = diag.Sorted(err, refused)
	}
	if err != nil {
		return &edition{of: routes, err: err}
	}
	text, err := doc.text(options.Edit)
	if err != nil {
		return &edition{of: routes, err: err}
	}
	page := sync.OnceValues(func() ([]byte, error) { return renderPage(doc, basePath(routes.Base)+options.Path) })
	return &edition{of: routes, text: append(text, '\n'), page: page}
}

// under returns the edition for a request, whose paths lie below the prefix of any engine that this one is mounted in.
func (s *site) under(c *engine.Context) *edition {
	described, prefix := s.current(), (*exchange.Exchange)(c).MountedAt()
	if described.err != nil || prefix == nil || prefix.Path == "" {
		return described
	}
	routes, base := *described.of, *described.of.Base
	base.Path, base.RawPath, routes.Base = prefix.Path+base.Path, prefix.EscapedPath()+base.EscapedPath(), &base
	return newEdition(&routes, s.options)
}

func (s *site) print(out io.Writer) error { return s.current().write(out) }

func (e *edition) write(out io.Writer) error {
	if e.err != nil {
		return e.err
	}
	_, err := out.Write(e.text)
	return err
}

func (s *site) serveDocument(c *engine.Context) error {
	c.Header().Set("Content-Type", jsonType)
	return s.under(c).write(c)
}

func (s *site) servePage(c *engine.Context) error {
	described := s.under(c)
	if described.err != nil {
		return described.err
	}
	page, err := described.page()
	if err != nil {
		return err
	}
	c.Header().Set("Content-Type", "text/html; charset=utf-8")
	httpheader.NotePage(c.Header(), page, "default-src 'none'; style-src 'unsafe-inline'")
	_, err = c.Write(page)
	return err
}
