package engine

import (
	"context"
	"net/http"
	"slices"

	"github.com/flight/flight/stream"
)

// streaming is how a route's stream starts.
type streaming struct {
	atOnce bool // the status and headers leave as the handler starts, not with its first write
	status int
	header http.Header
}

// start runs when the handler's arguments are filled, so that a bad one can still be refused.
func (s *streaming) start(c *Context) error {
	writer := c.flushEveryWrite()
	if !s.atOnce {
		return nil
	}
	for name, values := range s.header {
		c.Header()[http.CanonicalHeaderKey(name)] = slices.Clone(values)
	}
	if s.status != 0 {
		c.Status(s.status)
	}
	return writer.Flush()
}

func (c *Context) flushEveryWrite() *stream.Writer {
	c.response.Stream(c.Context())
	return stream.NewWriter(c.response)
}

// endWithEngine makes the request's context end when the engine begins to stop, which a stream would otherwise hold up.
func (c *Context) endWithEngine() {
	ctx, cancel := context.WithCancel(c.Context())
	stop := context.AfterFunc(c.program.engine.servers.Stopping(), cancel)
	c.atEnd(func() {
		stop()
		cancel()
	})
	c.SetContext(ctx)
}
