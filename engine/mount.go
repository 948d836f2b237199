package engine

import (
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Mount hands every request under a prefix to a handler, with the prefix stripped from its path
// unless there is [Route.KeepPrefix]. For long-lived streams, add [Route.Stream] and a negative [Route.BodyLimit].
// A mounted *Engine is built and shut down with this one, and its finish functions run with this one's.
func (r *Router) Mount(prefix string, handler http.Handler) *Route {
	return r.Route(strings.TrimRight(prefix, "/")+"/*", declare.Mount{Handler: handler})
}

// KeepPrefix makes a [Router.Mount] hand its handler the path as it came. WebDAV, tus
// and other handlers that write paths into their answers need that.
func (r *Route) KeepPrefix() *Route {
	source := r.open.change()
	mount, isMount := r.route.Handler.(declare.Mount)
	if !isMount {
		r.open.mistake(diag.Errorf("KeepPrefix is for a mount, and a route gets the whole path anyway.").
			Fix("Remove it, or use Mount to get every method and all paths under a prefix.").At(source))
		return r
	}
	mount.KeepsPrefix = true
	r.route.Handler = mount
	return r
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
