package engine

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"maps"
	"math"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/common/logging"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/compile"
)

// Config holds an engine's settings. [New] fills in the defaults, and [Engine.Build] reads and checks them.
// A limit of zero means its default, and a negative one means no limit. Package config loads the settings
// from a file and the environment. A handler reads them from an *Engine argument.
//
// # Fixed limits
//
// These limits on a request have no setting:
//
//   - A query that is bound may have 10,000 fields. More get 400.
//   - A URL-encoded form may have 10,000 fields, and XML 500,000 elements and attributes. More get 413.
//   - A decoded body may take 16 times BodyLimit in memory. A larger one gets 413. A small object in a
//     map[string]any takes about 350 bytes.
//   - JSON, XML and a field's name may be nested 64 deep. Deeper nesting gets 400.
//   - An error response names at most 100 bad fields.
//
// # Warnings
//
// A warning is a mistake with which a program still starts. [Engine.Build] and [Engine.Update] log it, unless
// StrictLevel makes it an error. These warnings are of level 1:
//
//   - Patterns: another router's syntax, such as /:id, {id}, {path...}, {$} or <id>; %20; /@id-@slug with a
//     number, which refuses a slug with a hyphen; a constraint that no number fits.
//   - Path types: a named type that is neither provided nor declared with [Router.PathTypes]; a declared type
//     at a parameter that is named for another, such as ProjectID at @task_id beside @project_id.
//   - Routes: a Status or a second Alias that undoes something; a static file that a route hides; two NotFound
//     or Static for one prefix; a group with a guard and no routes.
//   - Results: a struct without an exported field; a value that marshals only by pointer; an http.Handler;
//     a type that has no XML, on a route that offers it. Under an AfterAction, results get no warnings.
//   - Inputs: a rule that panics on its field's type, or in its list of rules; a rule that names a hidden field;
//     an unknown tag option; a tag on an unexported field; required on a field that nothing fills.
//   - Resources: a method such as Get or Delete, or a misspelt one, that gets no route; an Except that also
//     removes a mapped route.
//   - Middleware: a Before or After that never runs; an action that answers unmatched requests without its
//     controller's middleware.
//   - Views: a url that lacks a required value, unless a group's prefix has it; a layout without views.
//   - Services: a Close that has a pointer receiver, on a value.
//   - CORS: a wildcard that fits other domains, as https://*shop.example does; an origin that no browser sends.
//
// These are of level 2:
//
//   - Patterns: a ServeMux subtree such as /static/ with a net/http handler, since it takes no path below it.
//     The pattern / alone and a route with Suffix("/") get no warning.
//   - Pools: a constructor that takes a pool while the request's transaction from that pool is open; an event
//     stream that builds a transaction.
//   - Environment variables: one for a file or a list's item that cannot be used. config.Load logs this itself.
//   - Idempotency keys: a route that takes *idempotency.Keys, and lacks it as middleware.
type Config struct {
	// ID identifies the application, and stands in for a missing Name. Name and Version are shown by the command line
	// and in the OpenAPI document.
	ID, Name, Version string
	// RootDir is the application's folder, and must exist. The default is the working directory.
	// Symbolic links are not resolved.
	RootDir string
	// Aliases name paths for [Engine.Path]. For example, "@uploads" may be "@runtime/uploads". The aliases "@app" and
	// "@runtime" always exist.
	Aliases map[string]string
	// Params are the application's own settings.
	Params map[string]any
	// Languages are the tags among which [Context.Language] chooses. The first is the default.
	Languages []string
	// DefaultRoute is the alias or action that answers the root path, if no route does.
	// The request goes through the target's own route, with its methods and middleware, and is not redirected. An
	// unknown target, or one whose route needs a value without a Default, is a start-up error.
	DefaultRoute string

	// Logger takes the engine's logs. The default writes to standard error, as coloured lines on a terminal
	// and as JSON elsewhere. It also gets the errors that net/http logs.
	//
	// The *slog.Logger that the engine provides writes to the same place. There, a group becomes a prefix,
	// as in cart.id, and an attribute named message, level or time gets an underscore. It adds a request's
	// fields when it is called with the request's context, or when a listener has taken it as an argument.
	// slog.Default, and a *slog.Logger that you provide yourself, do not add them.
	Logger zerolog.Logger
	// LogHandler, if set, takes the engine's logs in place of Logger. It gets the request's context with each line of
	// a request, so it can add a trace's id. It decides the level, and LogLevel can only leave out more of the
	// engine's lines. Each line is converted from zerolog's, which is slower than zerolog alone.
	LogHandler slog.Handler
	// LogLevel is "trace", "debug", "info", "warn", "error" or "disabled". It replaces the Logger's own level, which
	// is info by default.
	LogLevel string
	// Debug shows clients the cause of a 500 and the routes near a 404, and reloads views. Never set it in production.
	// A 404 without a route lists the routes that come close, with their lines and why each does not fit. A panic
	// shows its stack. A page for a browser also shows the route and the request's headers, except those whose names
	// suggest a secret.
	Debug bool
	// Strict is the same as a StrictLevel of 1.
	Strict bool
	// StrictLevel makes start-up warnings up to that level errors, including those of mounted engines. Other warnings
	// are logged, and the engine starts. The highest level is 2, which new programs should set. Later releases put
	// their new warnings on higher levels.
	StrictLevel int
	// CaseInsensitive ignores case in the literal text of patterns. Parameter values keep their case.
	// It is off by default, because case matters to caches and to a proxy's access rules. With it, a proxy's rule
	// for /admin may not cover /Admin, which reaches the same route.
	CaseInsensitive bool
	// BaseURL is the address of the application, such as "https://example.com", for absolute URLs.
	// A path in it, or alone, is the prefix that all routes live under.
	BaseURL string
	// MethodOverride lets a POST stand for PUT, PATCH or DELETE, by a _method field or X-HTTP-Method-Override.
	// The method is the first of: _method in the first 64 KiB of the form, _method in the query, and the header. Any
	// other method is ignored, so a POST never passes for a GET.
	MethodOverride bool
	// RouteParam, such as "r", reads and writes URLs as /?r=post/view&id=100.
	// Such a request is rewritten to its target's own path, so the route's method, constraints and middleware all
	// apply. An unknown target, or a value that does not fit, gets 404. The ordinary paths keep working, and are the
	// only way to a route with neither an alias nor an action.
	RouteParam string
	// TimeZone is the zone of times that a client sends without an offset. The default is UTC.
	TimeZone *time.Location
	// Layout is the layout of views. The default is "main", if there is such a layout.
	Layout string
	// Heartbeat is how long an event stream may be silent before it sends a comment. The default is 15 s.
	Heartbeat time.Duration

	// HoldLimit is how many bytes of a response are held until the request has finished. A longer response is flushed
	// early. The default is 1 MiB. If the commit fails after that, the client gets a broken connection in place
	// of an error response. A negative limit holds a response of any size.
	HoldLimit int
	// PathLimit is the length of the longest path, in bytes. A longer one gets 414. The default is 8 KiB.
	PathLimit int
	// BodyLimit is the size of the largest request body, in bytes, and of the text in a multipart form. The default is
	// 10 MiB. A request that declares a larger body gets 413 after the engine's middleware, and before that of groups
	// and routes. A chunked body gets 413 once that much has been read.
	BodyLimit int64
	// UploadLimit replaces BodyLimit for a multipart form. Files are spooled to the system's temporary folder, so each
	// running request may use that much of the disk. The default is 100 MiB.
	UploadLimit int64
	// UploadParts is how many parts a multipart form may have. More get 413. The default is 1,000.
	UploadParts int
	// HeaderLimit is the size of the largest request headers, in bytes. The default is 128 KiB. The net/http server
	// allows 4 KiB more, and then answers 431.
	HeaderLimit int
	// HeaderTimeout is how long a client may take to send its headers before its connection is closed. The default is
	// 10 s. HTTP/2 in net/http ignores it: that allows 10 s for the preface, and treats stalled headers as an idle
	// connection.
	HeaderTimeout time.Duration
	// ShutdownTimeout is how long [Engine.Shutdown] waits for running requests, then again for background work, and
	// again for services. The default is 30 s.
	ShutdownTimeout time.Duration
	// StallTimeout is how long a client may send nothing of a body, read nothing of a response, or stay idle.
	// It counts from the last progress, and the default is 60 s. A stalled body gets 408, and in the other
	// cases the connection is closed. In HTTP/2, a stalled stream is reset and its connection stays open.
	//
	// A body that the handler reads from the request's Body may be quiet for any time on a route or mount
	// with Stream, and once a two-way stream has flushed its first response. A client that does not read
	// may get a quarter more time, and another 5 s if a listener of your own speaks TLS.
	StallTimeout time.Duration
	// DrainDelay is how long serving goes on, with [Engine.Health] failing, before shutdown closes the listener. The
	// default is no delay.
	DrainDelay time.Duration
	// ListenerLimit is how many event listeners run at a time. The default is 16.
	ListenerLimit int
	// EventLimit is how many listener calls may be queued. The default is 1,024. While the queue is full,
	// [Engine.Health] fails, and requests with events wait for a free place. If there is none for ten seconds, they
	// get 503.
	EventLimit int

	// TrustedProxies are the peers whose forwarding headers are believed: addresses, networks such as
	// "10.0.0.0/8", and "unix" for peers on a Unix socket. The outermost proxy must not pass on the client's
	// own values of these headers:
	//
	//   - X-Forwarded-For sets [Context.IP] to its first address, from the right, that is not trusted.
	//   - X-Forwarded-Proto sets [Context.Scheme], for Scheme routes and Secure cookies. "wss" is read as "https".
	//   - X-Forwarded-Host sets [Context.Host], for Host routes.
	//   - Forwarded sets all three, but only if there is neither X-Forwarded-For nor X-Forwarded-Proto.
	//     A proxy that sets only Forwarded must therefore strip the three headers above. Otherwise a client
	//     could send them, and so choose its own address, scheme and host.
	//   - X-Request-Id sets [Context.RequestID].
	//
	// X-Real-IP and X-Forwarded-Prefix are not read, and the request's RemoteAddr stays the proxy's.
	TrustedProxies []string
	// AccessLog logs one line for each request, and sends the request's id in the header X-Request-Id.
	// The line has the fields request_id, method, route, status, bytes, duration_ms and ip. The route is the
	// pattern, because paths and queries may hold secrets. The field cut is true if the connection was cut
	// after the response had begun.
	//
	// A request that failed because its client had left is logged with the status 499. Its connection
	// gets 503, in case someone is still reading.
	AccessLog bool
	// LogMissedPaths adds the field path to the access log, for a 404 or 405 without a route. It holds the first 512
	// bytes of the path, without the query.
	LogMissedPaths bool
	// CertFile and KeyFile make [Engine.Start] and [Engine.Serve] use TLS, and HTTP/2 with it. The files are read
	// once, at the start.
	CertFile, KeyFile string
	// H2C allows HTTP/2 without TLS. Clients need prior knowledge of it, since there is no Upgrade.
	H2C bool
	// Server can change the http.Server of [Engine.Start] and [Engine.Serve] just before it runs. Setting its
	// TLSConfig turns TLS on, which is the way to use renewed certificates or client certificates. The engine sets no
	// ReadTimeout and no WriteTimeout, which would cut uploads and streams.
	Server func(*http.Server)
}

func defaultConfig() Config {
	return Config{Logger: logging.New(os.Stderr)}.withDefaults()
}

// forever is the duration that stands for "no limit". It is small enough to be added to the current time without
// overflow.
const forever = 100 * 365 * 24 * time.Hour

// withDefaults returns a copy of c in which each limit has the value that takes effect, and the Logger reflects
// LogHandler and LogLevel.
func (c Config) withDefaults() Config {
	if c.LogHandler != nil {
		c.Logger = zerolog.New(logging.ToHandler(context.Background(), c.LogHandler))
	}
	// An empty LogLevel parses too, but as a level that would silence the logger.
	if level, err := zerolog.ParseLevel(c.LogLevel); err == nil && c.LogLevel != "" {
		c.Logger = c.Logger.Level(level)
	}
	if c.Strict && c.StrictLevel == 0 {
		c.StrictLevel = 1
	}
	c.Aliases, c.Languages = maps.Clone(c.Aliases), slices.Clone(c.Languages)
	c.HoldLimit = limit(c.HoldLimit, 1<<20, math.MaxInt)
	c.PathLimit = limit(c.PathLimit, 8<<10, math.MaxInt)
	c.BodyLimit = limit(c.BodyLimit, 10<<20, math.MaxInt64)
	c.UploadLimit = limit(c.UploadLimit, 100<<20, math.MaxInt64)
	c.UploadParts = limit(c.UploadParts, 1000, math.MaxInt)
	c.Heartbeat = limit(c.Heartbeat, 15*time.Second, forever)
	c.TimeZone = cmp.Or(c.TimeZone, time.UTC)
	c.Layout = cmp.Or(c.Layout, compile.DefaultLayout)
	c.HeaderLimit = limit(c.HeaderLimit, 128<<10, math.MaxInt32)
	c.StallTimeout = limit(c.StallTimeout, time.Minute, forever)
	c.HeaderTimeout = limit(c.HeaderTimeout, 10*time.Second, forever)
	c.ShutdownTimeout = limit(c.ShutdownTimeout, 30*time.Second, forever)
	c.ListenerLimit = limit(c.ListenerLimit, 16, math.MaxInt)
	c.EventLimit = limit(c.EventLimit, 1024, math.MaxInt)
	return c
}

// slogger returns a logger that writes where the engine does, and adds the fields of a line's request.
func (c Config) slogger() *slog.Logger {
	handler := c.LogHandler
	if handler == nil {
		handler = logging.Handler(c.Logger)
	}
	return slog.New(logging.WithFields(handler))
}

// limit returns the value that a setting stands for: standard if it is zero, and none if it is negative.
func limit[N int | int64 | time.Duration](set, standard, none N) N {
	switch {
	case set < 0:
		return none
	case set == 0:
		return standard
	}
	return set
}

// forCompiling returns the settings that the internal packages read.
func (c Config) forCompiling() compile.Settings {
	return compile.Settings{
		Settings: exchange.Settings{
			HoldLimit: c.HoldLimit, PathLimit: c.PathLimit, UploadParts: c.UploadParts, BodyLimit: c.BodyLimit, UploadLimit: c.UploadLimit,
			Debug: c.Debug, AccessLog: c.AccessLog, MethodOverride: c.MethodOverride, Heartbeat: c.Heartbeat, Languages: c.Languages, Logger: c.Logger,
			LogHandler: c.LogHandler, LogMissedPaths: c.LogMissedPaths,
		},
		BaseURL: c.BaseURL, RouteParam: c.RouteParam, DefaultRoute: c.DefaultRoute, Layout: c.Layout,
		StrictLevel: c.StrictLevel, CaseInsensitive: c.CaseInsensitive, TimeZone: c.TimeZone, TrustedProxies: c.TrustedProxies, Mistakes: c.check(),
	}
}

// routesLike reports whether c and other agree in the settings that shape the route table and its checks.
func (c Config) routesLike(other Config) bool {
	return c.StrictLevel == other.StrictLevel && c.BaseURL == other.BaseURL &&
		c.CaseInsensitive == other.CaseInsensitive && c.PathLimit == other.PathLimit &&
		c.RouteParam == other.RouteParam && c.DefaultRoute == other.DefaultRoute
}

// check returns the mistakes in the settings that can be found without the routes.
func (c Config) check() error {
	var errs []error
	if info, err := os.Stat(c.RootDir); c.RootDir != "" && (err != nil || !info.IsDir()) {
		errs = append(errs, diag.Errorf("Config.RootDir, %q, is no folder.", c.RootDir).Fix("Make it, or correct the setting."))
	}
	for _, alias := range slices.Sorted(maps.Keys(c.pathAliases())) {
		if _, err := c.expandPath(alias, nil); err != nil {
			errs = append(errs, diag.Errorf("Config.Aliases: %w", err))
		}
	}
	if _, err := zerolog.ParseLevel(c.LogLevel); err != nil {
		errs = append(errs, diag.Errorf("Config.LogLevel is %q.", c.LogLevel).Fix("Use trace, debug, info, warn, error or disabled."))
	}
	if c.StrictLevel < 0 || c.StrictLevel > diag.HighestLevel {
		errs = append(errs, diag.Errorf("Config.StrictLevel is %d.", c.StrictLevel).Fix("Use a level from 0 to %d.", diag.HighestLevel))
	}
	if (c.CertFile == "") != (c.KeyFile == "") {
		errs = append(errs, diag.Errorf("only one of Config.CertFile and Config.KeyFile is set.").Fix("Set both, or neither."))
	}
	return errors.Join(errs...)
}
