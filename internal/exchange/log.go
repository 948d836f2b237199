package exchange

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/logging"
)

const requestIDHeader = "X-Request-Id"

// Logger gives the engine's logger, with the request's id, method and route.
func (x *Exchange) Logger() *zerolog.Logger {
	fields := x.engineLogger().With().Str("request_id", x.RequestID()).Str("method", x.request.Method)
	if route := x.endpoint.Route; route != nil {
		fields = fields.Str("route", route.Info.Pattern)
	}
	logger := fields.Logger()
	return &logger
}

// engineLogger hands the request's context to a slog.Handler.
func (x *Exchange) engineLogger() *zerolog.Logger {
	if x.program.LogHandler == nil {
		return &x.program.Logger
	}
	return new(x.program.Logger.Output(logging.ToHandler(x.logContext(), x.program.LogHandler)))
}

// logContext has what net/http middleware has added for the handler, such as a span, even once that has returned.
func (x *Exchange) logContext() context.Context {
	if x.innermost != nil {
		return x.innermost
	}
	return x.request.Context()
}

var plainID = regexp.MustCompile(`^[\w.:=+/-]{1,100}$`)

// RequestID gives the id under which the request is logged.
func (x *Exchange) RequestID() (id string) {
	x.gather(func(g *gathered) {
		if g.id == "" {
			g.id = x.newID()
		}
		id = g.id
	})
	return id
}

func (x *Exchange) newID() string {
	if id := x.request.Header.Get(requestIDHeader); id != "" && x.Client().Forwarded && plainID.MatchString(id) {
		return id
	}
	return fmt.Sprintf("%016x", rand.Uint64())
}

// IP gives the client's address, or "" if it has none.
func (x *Exchange) IP() string {
	if addr := x.Client().Addr; addr.IsValid() {
		return addr.String()
	}
	return ""
}

func (x *Exchange) beginAccessLog() {
	x.shared.began = time.Now()
	x.response.Header().Set(requestIDHeader, x.RequestID())
}

const loggedPathLimit = 512

// logAccess names the route and not its path, in which a secret may stand as well as in a query.
func (x *Exchange) logAccess(status int, cut bool) {
	if !x.program.AccessLog {
		return
	}
	event := x.engineLogger().Info()
	if !event.Enabled() {
		return
	}
	event = event.Str("request_id", x.RequestID()).Str("method", x.request.Method).Str("route", x.Route().Pattern).
		Int("status", status).Int64("bytes", x.response.Size()).
		Float64("duration_ms", float64(time.Since(x.shared.began).Microseconds())/1000).Str("ip", x.IP())
	if x.program.LogMissedPaths && x.endpoint.Route == nil && (status == http.StatusNotFound || status == http.StatusMethodNotAllowed) {
		path := x.request.URL.EscapedPath()
		event = event.Str("path", path[:min(len(path), loggedPathLimit)])
	}
	if cut {
		event = event.Bool("cut", true)
	}
	event.Msg("request")
}

func (x *Exchange) logError(err error, message string) {
	logging.Failure(x.Logger(), err).Msg(message)
}
