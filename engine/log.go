package engine

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"time"

	"github.com/rs/zerolog"
)

const requestIDHeader = "X-Request-Id"

// Logger gives the engine's logger, with the request's id, method and route.
func (c *Context) Logger() *zerolog.Logger {
	fields := c.program.config.Logger.With().Str("request_id", c.RequestID()).Str("method", c.request.Method)
	if c.endpoint.route != nil {
		fields = fields.Str("route", c.endpoint.info.Pattern)
	}
	logger := fields.Logger()
	return &logger
}

var plainID = regexp.MustCompile(`^[\w.:=+/-]{1,100}$`)

// RequestID gives the id under which the request is logged: a trusted proxy's X-Request-Id, or a random one.
func (c *Context) RequestID() string {
	s := c.use()
	if s.id.Load() == nil {
		id := c.request.Header.Get(requestIDHeader)
		if id == "" || !c.program.proxies.Client(c.request).Forwarded || !plainID.MatchString(id) {
			id = fmt.Sprintf("%016x", rand.Uint64())
		}
		s.id.CompareAndSwap(nil, &id)
	}
	return *s.id.Load()
}

func (c *Context) beginAccessLog() {
	c.use().began = time.Now()
	c.Header().Set(requestIDHeader, c.RequestID())
}

// logAccess names the route and never the path, in which a secret may stand as well as in a query.
func (c *Context) logAccess(cut bool) {
	event := c.program.config.Logger.Info()
	if !event.Enabled() {
		return
	}
	event = event.Str("request_id", c.RequestID()).Str("method", c.request.Method).Str("route", c.endpoint.info.Pattern).
		Int("status", c.response.Status()).Int64("bytes", c.response.Size()).
		Float64("duration_ms", float64(time.Since(c.state.began).Microseconds())/1000).Str("ip", c.IP())
	if cut {
		event = event.Bool("cut", true)
	}
	event.Msg("request")
}
