package openapi

// The engine exposes its compiled routes as a catalog. The function describe (document.go) groups them into
// operations (paths.go), and gives each its parameters and body (request.go), its responses (responses.go) and its
// security (security.go). The schemas of types come from input.go for what binding fills, and from output.go for
// what encoding/json writes. Schemas that are shared become components (components.go), which are named once all
// are known (names.go). This file caches the result and serves it.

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

// Serve adds two hidden routes, for the document and the reference page, and the command openapi, which prints the
// document. The page needs no script and no network. Both routes reflect what Update adds, and are public unless
// the engine's middleware guards them. What cannot be described is a start-up error.
func Serve(app *engine.Engine, options ...Options) {
	chosen, err := choose(options)
	s := &site{app: app, options: chosen, mistake: err}
	routes := []*engine.Route{app.Get(chosen.Path, s.serveDocument), app.Get(chosen.PagePath, s.servePage)}
	for _, route := range routes {
		route.Hide()
		if chosen.Public {
			route.Public()
		}
	}
	app.Command("openapi", "Print the OpenAPI document", s.print)
	addCheck, _ := engine.Resolve[catalog.AddCheck](app) // Every engine provides it.
	addCheck(func(routes *catalog.Catalog) (mistakes, warnings error) {
		_, mistakes, warnings = describe(routes, chosen)
		return cmp.Or(err, mistakes), warnings
	})
}

// Document returns the OpenAPI document as indented JSON, for a test or a build step. The same routes always
// produce the same bytes. It does not need [Serve], and builds no service. It fails with the engine's start-up
// errors or its own, including warnings up to Config.StrictLevel.
func Document(app *engine.Engine, options ...Options) ([]byte, error) {
	chosen, err := choose(options)
	described := (&site{app: app, options: chosen, mistake: err}).current()
	return described.text, described.err
}

// site caches the description of an engine for as long as its routes stay the same.
type site struct {
	app     *engine.Engine
	options Options
	mistake error // A mistake in the options.

	mu     sync.Mutex // It guards latest.
	latest *snapshot
}

// snapshot is the description of one route table.
type snapshot struct {
	of   *catalog.Catalog
	text []byte
	page func() ([]byte, error)
	err  error
}

// current returns the snapshot of the engine's present routes.
func (s *site) current() *snapshot {
	source, err := engine.Resolve[catalog.Source](s.app)
	if err := cmp.Or(s.mistake, err); err != nil {
		return &snapshot{err: err}
	}
	routes := source()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.latest == nil || s.latest.of != routes {
		s.latest = newSnapshot(routes, s.options)
	}
	return s.latest
}

func newSnapshot(routes *catalog.Catalog, options Options) *snapshot {
	doc, err, warnings := describe(routes, options)
	if refused, _ := diag.SplitByLevel(warnings, routes.StrictLevel); refused != nil {
		err = diag.Sorted(err, refused)
	}
	if err != nil {
		return &snapshot{of: routes, err: err}
	}
	text, err := doc.text(options.Edit)
	if err != nil {
		return &snapshot{of: routes, err: err}
	}
	page := sync.OnceValues(func() ([]byte, error) { return renderPage(doc, basePath(routes.Base)+options.Path) })
	return &snapshot{of: routes, text: append(text, '\n'), page: page}
}

// under returns the snapshot for a request. If the engine is mounted in another, that is a new one whose base path
// starts with the mount's prefix.
func (s *site) under(c *engine.Context) *snapshot {
	described, prefix := s.current(), (*exchange.Exchange)(c).MountedAt()
	if described.err != nil || prefix == nil || prefix.Path == "" {
		return described
	}
	routes, base := *described.of, *described.of.Base
	escaped := prefix.EscapedPath() + base.EscapedPath()
	base.Path = prefix.Path + base.Path
	base.RawPath = escaped
	routes.Base = &base
	return newSnapshot(&routes, s.options)
}

func (s *site) print(out io.Writer) error { return s.current().write(out) }

func (e *snapshot) write(out io.Writer) error {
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
