package exchange

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/common/logging"
)

// Logger returns the engine's logger, with the request's id, fields, method and route.
func (x *Exchange) Logger() *zerolog.Logger {
	fields := x.engineLogger().With().Fields(x.fields().Pairs()).Str("method", x.request.Method)
	if route := x.endpoint.Route; route != nil {
		fields = fields.Str("route", route.Info.Pattern)
	}
	logger := fields.Logger()
	return &logger
}

// engineLogger returns the engine's logger. If that writes to a slog.Handler, the handler gets the request's
// context.
func (x *Exchange) engineLogger() *zerolog.Logger {
	if x.program.LogHandler == nil {
		return &x.program.Logger
	}
	return new(x.program.Logger.Output(logging.ToHandler(x.logContext(), x.program.LogHandler)))
}

// logContext returns the context for log lines. It keeps the values that net/http middleware has added for the
// handler, such as a trace span, after that middleware has returned.
func (x *Exchange) logContext() context.Context {
	if x.innermost != nil {
		return x.innermost
	}
	return x.request.Context()
}

// IP returns the client's address, or "" if it has none.
func (x *Exchange) IP() string {
	client := x.Client()
	switch host, _, _ := strings.Cut(x.request.RemoteAddr, ":"); {
	case !client.Addr.IsValid():
		return ""
	case !client.Forwarded && client.Addr.Is4() && host != "" && host[0] != '[':
		return host // An IPv4 address has only one format, so this saves formatting it.
	}
	return client.Addr.String()
}

// loggedIP is IP, without the parsing for an IPv4 peer as net/http formats it.
func (x *Exchange) loggedIP() string {
	host, _, hasPort := strings.Cut(x.request.RemoteAddr, ":")
	if x.program.HasProxies || !hasPort || !looksLikeIPv4(host) {
		return x.IP()
	}
	return host
}

func looksLikeIPv4(host string) bool {
	dots := 0
	for i := range len(host) {
		if host[i] == '.' {
			dots++
		} else if host[i] < '0' || host[i] > '9' {
			return false
		}
	}
	return dots == 3
}

// started is the origin of request times. time.Since reads only the monotonic clock, and so is cheaper than
// time.Now.
var started = time.Now()

func (x *Exchange) beginAccessLog() {
	x.began = time.Since(started)
	x.response.SetOwnHeader(requestIDHeader, x.idHeader())
}

const loggedPathLimit = 512

// logAccess writes the request's line in the access log. It logs the route's pattern and not the path, which may
// hold a secret.
func (x *Exchange) logAccess(status int, cut bool) {
	if !x.program.AccessLog {
		return
	}
	event := x.engineLogger().Info()
	if !event.Enabled() {
		return
	}
	pattern, took := "", time.Since(started)-x.began
	if route := x.endpoint.Route; route != nil {
		pattern = route.Info.Pattern
	}
	if id, fields := x.identity(false); fields.HasOnlyID() {
		event = event.Str(logging.IDField, id[0])
	} else {
		event = event.Fields(fields.Pairs())
	}
	event = event.Str("method", x.request.Method).Str("route", pattern).
		Int("status", status).Int64("bytes", x.response.Size())
	event = logging.Milliseconds(event, "duration_ms", took).Str("ip", x.loggedIP())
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
