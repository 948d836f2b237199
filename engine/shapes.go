package engine

import (
	"net/http"
	"slices"

	"github.com/flight/flight/internal/call"
)

// withoutReflection gives a direct call for the common shapes of handler, or nil.
// The handler has been planned, so the path is known to have the parameters that it takes.
func withoutReflection(handler any, path call.Path[*Context]) Handler {
	switch h := handler.(type) {
	case Handler:
		return h
	case func(*Context) error:
		return h
	case mounted:
		return h.serve
	case http.Handler:
		return plainHandler(h)
	case func(http.ResponseWriter, *http.Request):
		return plainHandler(http.HandlerFunc(h))
	case func():
		return func(*Context) error { h(); return nil }
	case func() error:
		return func(*Context) error { return h() }
	case func(*Context):
		return func(c *Context) error { h(c); return nil }
	case func() string:
		return func(c *Context) error { return c.respondText(h()) }
	case func(*Context) string:
		return func(c *Context) error { return c.respondText(h(c)) }
	case func(*Context) any:
		return func(c *Context) error { return c.respond(h(c)) }
	}
	return withParams(handler, slices.Concat(path.Required, path.Optional))
}

func withParams(handler any, names []string) Handler {
	switch h := handler.(type) {
	case func(string) string:
		return func(c *Context) error { return c.respondText(h(c.Param(names[0]))) }
	case func(string, string) string:
		return func(c *Context) error { return c.respondText(h(c.Param(names[0]), c.Param(names[1]))) }
	case func(*Context, string) error:
		return func(c *Context) error { return h(c, c.Param(names[0])) }
	case func(*Context, string, string) error:
		return func(c *Context) error { return h(c, c.Param(names[0]), c.Param(names[1])) }
	}
	return nil
}
