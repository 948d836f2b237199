package engine

import (
	"net/http"
	"strconv"
	"time"

	"github.com/flight/flight/internal/header"
)

// ETag sets the entity tag, which it quotes if needed, and reports whether the handler can return
// at once: the client's copy is current and it gets 304, or its If-Match fails and it gets 412.
// A handler that goes on to write its 200 still gives 304.
func (c *Context) ETag(tag string) (answered bool) {
	tag = header.QuoteETag(tag)
	c.Header().Set("ETag", tag)
	return c.settle(header.CheckETag(c.request, tag))
}

// LastModified is like [Context.ETag], for a time. A request's entity tags come first.
func (c *Context) LastModified(modified time.Time) (answered bool) {
	if modified.IsZero() {
		return false
	}
	c.Header().Set("Last-Modified", modified.UTC().Format(http.TimeFormat))
	return c.settle(header.CheckModified(c.request, modified))
}

func (c *Context) settle(status int) bool {
	if status == http.StatusNotModified {
		c.response.NotModified()
	}
	if status != 0 {
		c.Status(status)
	}
	return status != 0
}

// Cache lets the client's own cache keep the response for a time. Zero or less forbids all caching.
// To let shared caches keep it too, set Cache-Control yourself.
func (c *Context) Cache(lifetime time.Duration) {
	if lifetime <= 0 {
		c.Header().Set("Cache-Control", "no-store")
		return
	}
	c.Header().Set("Cache-Control", "private, "+maxAge(lifetime))
}

func maxAge(lifetime time.Duration) string {
	return "max-age=" + strconv.FormatInt(int64(lifetime/time.Second), 10)
}
