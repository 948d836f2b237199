package engine

import (
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Mount sends every request under a prefix to a handler, behind the middleware of the engine and of the group.
// The handler gets every method. Its path keeps its escapes, and has the prefix stripped unless [Route.KeepPrefix] is set.
// For long-lived streams, add [Route.Stream] and a negative [Route.BodyLimit].
//
// # Differences from http.ServeMux
//
//   - The response is held until the handler flushes, passes Config.HoldLimit, or the request has committed.
//     Stream flushes every write.
//   - The request body may be idle for Config.StallTimeout. On HTTP/2 or with full duplex, it may be idle for any
//     time after the first flush. Stream allows that from the start.
//   - The request body ends at the body limit, which counts all messages of a stream together. A held response then
//     becomes 413, unless it is a redirect. After a flush, the connection is cut and the log says why.
//     This is also true of a net/http handler on a route.
//   - A shutdown waits for the handler for at most Config.ShutdownTimeout. Stream ends its context at once, which
//     also cancels unary RPC calls.
//   - A CORS policy answers preflights. For an origin that it allows, it replaces the allowed origin that a proxy
//     copies from its backend. Otherwise the handler's own CORS headers pass. To avoid this, mount the handler
//     outside the groups that have a policy.
//   - The bare prefix reaches the handler without a redirect to the prefix and a slash, and a path with ".." gets 400.
//
// The access log, finish functions and events go by the HTTP status, which is 200 for a failed gRPC call too.
//
// # Mounting an engine
//
// A mounted *Engine is built and shut down with this one, and its finish functions run with this one's, after this
// one's middleware. It begins its own transactions, and its listeners are called only for its own events.
// If you wrap it in another handler before you mount it, call its Shutdown yourself.
func (r *Router) Mount(prefix string, handler http.Handler) *Route {
	return r.Route(strings.TrimRight(prefix, "/")+"/*", declare.Mount{Handler: handler})
}

// KeepPrefix makes a [Router.Mount] pass the path to its handler unchanged. WebDAV, tus
// and other handlers that write paths into their responses need that.
func (r *Route) KeepPrefix() *Route {
	source := r.registration.change()
	mount, isMount := r.route.Handler.(declare.Mount)
	if !isMount {
		r.registration.mistake(diag.Errorf("KeepPrefix is for a mount, and a route gets the whole path anyway.").
			Fix("Remove it, or use Mount to get every method and all paths under a prefix.").At(source))
		return r
	}
	mount.KeepsPrefix = true
	r.route.Handler = mount
	return r
}

// mountedEngines returns the engines that are mounted directly in e. Once e is built, it reads the
// compiled routes and not the registry, which an Update may be changing.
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
	if e == target {
		return true
	}
	if seen[e] {
		return false
	}
	seen[e] = true
	return slices.ContainsFunc(e.mountedEngines(), func(inner *Engine) bool { return inner.reaches(target, seen) })
}

// innerEngines returns the mounted engines that do not have e mounted in them in turn.
// Check reports such a cycle, and leaving it out here keeps Shutdown from recursing forever.
func (e *Engine) innerEngines() []*Engine {
	return slices.DeleteFunc(e.mountedEngines(), func(inner *Engine) bool { return inner.reaches(e, map[*Engine]bool{}) })
}
