package engine

import (
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/declare"
)

// Mount hands every request under a prefix to a handler, with the prefix stripped from its path.
// A mounted *Engine is built and shut down with this one, and its finish functions run with this one's.
func (r *Router) Mount(prefix string, handler http.Handler) *Route {
	return r.Route(strings.TrimRight(prefix, "/")+"/*", declare.Mount{Handler: handler})
}

// mountedEngines lists the engines that are mounted in e. It does not look at the registry of a
// built engine, which an Update may be changing.
func (e *Engine) mountedEngines() (engines []*Engine) {
	add := func(route *declare.Route) {
		mount, _ := route.Handler.(declare.Mount)
		if inner, _ := mount.Handler.(*Engine); inner != nil {
			engines = append(engines, inner)
		}
	}
	if v := e.built.Load(); v != nil {
		for _, route := range v.Routes {
			add(&route.Declared.Route)
		}
		return engines
	}
	for _, entry := range e.registry.Entries {
		if entry.Route != nil {
			add(entry.Route)
		}
	}
	return engines
}

// reaches reports whether e is the target, or has it mounted at any depth.
func (e *Engine) reaches(target *Engine, seen map[*Engine]bool) bool {
	if e == target || seen[e] {
		return e == target
	}
	seen[e] = true
	return slices.ContainsFunc(e.mountedEngines(), func(inner *Engine) bool { return inner.reaches(target, seen) })
}

// innerEngines is mountedEngines without those that lead back to e, which is a mistake.
func (e *Engine) innerEngines() []*Engine {
	return slices.DeleteFunc(e.mountedEngines(), func(inner *Engine) bool { return inner.reaches(e, map[*Engine]bool{}) })
}
