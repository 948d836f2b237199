package engine

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
)

// Mount hands every request under a prefix to a handler, with the prefix stripped from its path.
// A mounted *Engine is built and shut down with this one.
func (r *Router) Mount(prefix string, handler http.Handler) *Route {
	return r.Route(strings.TrimRight(prefix, "/")+"/*", mounted{handler})
}

type mounted struct{ handler http.Handler }

func (m mounted) serve(c *Context) error {
	c.plainRequest()
	stripped, rest := *c.request.URL, c.match.Rest()
	stripped.Path, stripped.RawPath = rest.Path, rest.RawPath
	outer := c.request
	defer func() { c.request = outer }()
	c.SetContext(m.contextUnder(c))
	c.ownPathValues() // the handler may set its own
	c.request.URL = &stripped
	c.response.Sniff() // it was written for net/http, and may rely on that
	m.handler.ServeHTTP(c.response, c.request)
	return nil
}

// contextUnder tells a mounted engine which path has been stripped, so that its links come back.
func (m mounted) contextUnder(c *Context) context.Context {
	if _, isEngine := m.handler.(*Engine); !isEngine {
		return c.Context()
	}
	return context.WithValue(c.Context(), mountPrefixKey{}, withMountPrefix(c, c.match.Before()))
}

// checkMounted makes the mistakes of a mounted engine this engine's too.
func (c *compiler) checkMounted(m mounted) error {
	inner, _ := m.handler.(*Engine)
	if inner == nil {
		return nil
	}
	if inner.reaches(c.engine, map[*Engine]bool{}) {
		return diag.Errorf("an engine cannot be mounted in itself, directly or through another.").Fix("Use a group.")
	}
	c.errs = append(c.errs, inner.Check())
	return nil
}

// reaches reports whether e is the target, or has it mounted at any depth.
func (e *Engine) reaches(target *Engine, seen map[*Engine]bool) bool {
	if e == target || seen[e] {
		return e == target
	}
	seen[e] = true
	return slices.ContainsFunc(e.declaredRoutes(), func(route *Route) bool {
		inner := route.mountedEngine()
		return inner != nil && inner.reaches(target, seen)
	})
}

// declaredRoutes does not look at the registry of a built engine, which an Update may be changing.
func (e *Engine) declaredRoutes() (routes []*Route) {
	if p := e.built.Load(); p != nil {
		for _, end := range p.endpoints {
			routes = append(routes, end.route)
		}
		return routes
	}
	for _, d := range e.registry.declarations {
		if route, ok := d.(*Route); ok {
			routes = append(routes, route)
		}
	}
	return routes
}

func (r *Route) mountedEngine() *Engine {
	mount, _ := r.handler.(mounted)
	inner, _ := mount.handler.(*Engine)
	return inner
}

func (m mounted) build() error {
	if inner, ok := m.handler.(*Engine); ok {
		return inner.Build()
	}
	return nil
}

// mountedEngines lists the engines that are mounted in a program.
func (p *program) mountedEngines() []*Engine {
	var engines []*Engine
	for _, end := range p.endpoints {
		if inner := end.route.mountedEngine(); inner != nil && !inner.reaches(p.engine, map[*Engine]bool{}) {
			engines = append(engines, inner)
		}
	}
	return engines
}
