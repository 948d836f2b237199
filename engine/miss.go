package engine

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/corspolicy"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// misses is how a program answers requests that have no route.
type misses struct {
	bare             bool     // no code of the user's sees a 404
	unmatched        endpoint // before the search, and for a path that is refused
	notFound         zones[*endpoint]
	methodNotAllowed zones[*endpoint]
	static           zones[*endpoint]
	cors             zones[http.Handler]
	onError          zones[func(*Context, error)]
}

func (c *compiler) planMisses() {
	routers := slices.DeleteFunc(slices.Clone(c.engine.registry.routers), func(r *Router) bool {
		return r.notFound == nil && r.methodNotAllowed == nil && r.onError == nil && r.cors == nil && r.static == nil
	})
	c.misses.bare = len(routers) == 0 && len(c.layers) == 0 && !c.config.Debug
	slices.SortStableFunc(routers, narrowerFirst)
	for _, router := range routers {
		if pattern, err := c.zonePattern(router); !c.report(router.source, "group "+router.path(), err) {
			c.planZone(router, pattern)
		}
	}
}

// narrowerFirst prefers the deeper prefix, then the longer host, then fewer parameters, then the inner group.
func narrowerFirst(a, b *Router) int {
	return cmp.Or(
		depthOf(b.path())-depthOf(a.path()),
		len(valueOf(b.inherited().host))-len(valueOf(a.inherited().host)),
		strings.Count(a.path(), "@")-strings.Count(b.path(), "@"),
		len(b.lineage())-len(a.lineage()),
	)
}

func depthOf(path string) int { return strings.Count(strings.TrimRight(path, "/"), "/") }

// zonePattern takes every path under a router's prefix.
func (c *compiler) zonePattern(router *Router) (*net.Pattern, error) {
	prefix, err := c.parse(&Route{router: router, pattern: "/", isZone: true}, router.inherited())
	if err != nil || prefix.Has(splat) {
		return prefix, err
	}
	if zone, err := c.parse(&Route{router: router, pattern: "/*", isZone: true}, router.inherited()); err == nil {
		return zone, nil
	}
	return prefix, nil
}

func (c *compiler) planZone(router *Router, pattern *net.Pattern) {
	m := &c.misses
	if router.notFound != nil {
		m.notFound.add(c, pattern, c.missEndpoint("NotFound", router, router.notFound, pattern, http.StatusNotFound))
	}
	if router.methodNotAllowed != nil {
		m.methodNotAllowed.add(c, pattern, c.missEndpoint("MethodNotAllowed", router, router.methodNotAllowed, pattern, http.StatusMethodNotAllowed))
	}
	if router.static != nil {
		m.static.addByTable(c, pattern, c.staticEndpoint(router.static, pattern))
	}
	if router.onError != nil {
		m.onError.add(c, pattern, router.onError)
	}
	if router.cors != nil && !c.report(router.cors.source, "", corspolicy.Check(router.cors.value)) {
		m.cors.add(c, pattern, corspolicy.New(router.cors.value, nil))
	}
}

func (c *compiler) missEndpoint(subject string, router *Router, handler *declared[any], pattern *net.Pattern, status int) *endpoint {
	end := &endpoint{pattern: pattern, look: router.inherited().look}
	act, err := c.site(end).planHandler(handler.value, nil)
	if act.mayPass {
		err = nothingToPassTo(act)
	}
	c.report(handler.source, subject, err)
	end.run = func(c *Context) error {
		c.Status(status)
		return act.run(c)
	}
	return end
}

func nothingToPassTo(act action) error {
	return diag.Errorf("%s returns a bool, but there is no route to pass on to.", act.name).Fix("Return another type.")
}

// These errors reach middleware and OnError, which must not change them.
var (
	errNotFound    = Error(http.StatusNotFound, "")
	errWrongMethod = Error(http.StatusMethodNotAllowed, "")

	defaultNotFound    = &endpoint{run: func(*Context) error { return errNotFound }}
	defaultWrongMethod = &endpoint{run: func(*Context) error { return errWrongMethod }}
	automaticOptions   = &endpoint{run: func(c *Context) error { c.Status(http.StatusNoContent); return nil }}
)

// miss picks the endpoint for a request that has no route. An error means that no middleware may see its path.
func (c *Context) miss(outcome net.Outcome) error {
	m := &c.program.misses
	if outcome == net.WrongMethod {
		c.Header().Set("Allow", c.program.table.Allow(&c.match))
	}
	c.applyZoneCORS()
	c.hasPathValues = false
	switch outcome {
	case net.LongPath, net.UnsafePath:
		return c.refusePath(outcome)
	case net.WrongMethod:
		c.endpoint = c.wrongMethodEndpoint()
	default:
		if files, ok := m.static.find(c); ok {
			corspolicy.Clear(c.Header()) // the files' own policy follows
			c.arriveAt(files)
		} else {
			c.endpoint = c.notFoundEndpoint()
		}
	}
	return nil
}

// applyZoneCORS is for an answer that comes from no route. It leaves no match behind.
func (c *Context) applyZoneCORS() {
	if policy, ok := c.program.misses.cors.find(c); ok && corspolicy.Asked(c.request) == "" {
		policy.ServeHTTP(c.response, c.request)
	}
	c.match.Forget()
}

func (c *Context) refusePath(outcome net.Outcome) *HTTPError {
	if outcome == net.LongPath {
		return Error(http.StatusRequestURITooLong, fmt.Sprintf("the path is longer than %d bytes", c.program.config.PathLimit))
	}
	return Error(http.StatusBadRequest, "the path holds a dot segment, a NUL or invalid UTF-8")
}

func (c *Context) notFoundEndpoint() *endpoint {
	c.match.Forget()
	custom, _ := c.program.misses.notFound.find(c)
	return cmp.Or(custom, defaultNotFound)
}

func (c *Context) wrongMethodEndpoint() *endpoint {
	c.match.Forget()
	if c.request.Method == http.MethodOptions {
		return automaticOptions
	}
	custom, _ := c.program.misses.methodNotAllowed.find(c)
	return cmp.Or(custom, defaultWrongMethod)
}

// sendBareNotFound is the short way for the 404s with which scanners flood a server. It reports false where the long way is needed.
func (c *Context) sendBareNotFound() bool {
	if !c.program.misses.bare || c.request.ContentLength != 0 || c.state.used.Load() || prefersHTML(c.request) {
		return false
	}
	c.response.SendSmall(http.StatusNotFound, problemType, notFoundJSON)
	return true
}
