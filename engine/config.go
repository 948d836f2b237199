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

// Config holds an engine's settings. New fills in the defaults, and Build reads them.
// A limit of zero means its default, and a negative one means no limit.
type Config struct {
	// ID tells the application from others, and Name and Version are shown to people.
	ID, Name, Version string
	// RootDir is the application's folder, and must exist. The default is the working directory.
	RootDir string
	// Aliases name paths for [Engine.Path]: "@uploads" may be "@runtime/uploads".
	Aliases map[string]string
	// Params are the application's own settings.
	Params map[string]any
	// Languages are the tags among which [Context.Language] chooses. The first is the default.
	Languages []string
	// DefaultRoute is the alias or action that answers the root path, if no route does.
	DefaultRoute string

	// Logger writes coloured lines to a terminal, and JSON elsewhere.
	Logger zerolog.Logger
	// LogHandler, if set, takes the engine's logs in place of Logger, with the request's context.
	LogHandler slog.Handler
	// LogLevel, such as "debug" or "warn", replaces the Logger's own level, which is info.
	LogLevel string
	// Debug shows clients the cause of a 500 and the routes near a 404, and reloads views. Never set it in production.
	Debug bool
	// Strict is the same as a StrictLevel of 1.
	Strict bool
	// StrictLevel makes start-up warnings up to that level errors. Other warnings are logged, and the engine starts.
	// The highest level is 2, which new programs should set. Later releases give their new warnings higher levels.
	StrictLevel int
	// CaseInsensitive ignores the case of a pattern's literals. Values keep theirs.
	CaseInsensitive bool
	// BaseURL is the address of the application, such as "https://example.com", for absolute URLs.
	// A path in it, or alone, is the prefix that all routes live under.
	BaseURL string
	// MethodOverride lets a POST stand for PUT, PATCH or DELETE, by a _method field or X-HTTP-Method-Override.
	MethodOverride bool
	// RouteParam, such as "r", reads and writes URLs as /?r=post/view&id=100.
	RouteParam string
	// TimeZone is the zone of times that a client sends without an offset: UTC.
	TimeZone *time.Location
	// Layout is the layout of views: "main", if there is one.
	Layout string
	// Heartbeat is how long an event stream may be silent before it sends a comment: 15 s.
	Heartbeat time.Duration

	// HoldLimit is how many bytes of a response are held until the request has finished: 1 MiB.
	HoldLimit int
	// PathLimit is the length of the longest path, in bytes: 8 KiB.
	PathLimit int
	// BodyLimit is the size of the largest request body, in bytes: 10 MiB.
	BodyLimit int64
	// UploadLimit replaces BodyLimit for a multipart form, whose files are spooled to disk: 100 MiB.
	UploadLimit int64
	// UploadParts is how many parts a multipart form may have: 1,000.
	UploadParts int
	// HeaderLimit is the size of the largest request headers, in bytes: 128 KiB.
	HeaderLimit int
	// HeaderTimeout is how long a client may take to send its headers: 10 s.
	HeaderTimeout time.Duration
	// ShutdownTimeout is how long a graceful stop waits for running requests: 30 s.
	ShutdownTimeout time.Duration
	// StallTimeout is how long a client may send nothing of a body, read nothing of a response, or stay idle: 60 s.
	StallTimeout time.Duration
	// DrainDelay is how long serving goes on, with Health failing, before a graceful stop closes the listener.
	DrainDelay time.Duration
	// ListenerLimit is how many listeners run at a time: 16.
	ListenerLimit int
	// EventLimit is how many calls of listeners may wait their turn: 1,024. Then the queue is full, Health
	// fails, and requests with events wait for room. After ten seconds without any, they get 503.
	EventLimit int

	// TrustedProxies are the addresses and networks, or "unix", whose forwarding headers are believed.
	TrustedProxies []string
	// AccessLog logs one line for each request.
	AccessLog bool
	// LogMissedPaths adds the path to that line if no route fits it, for 404 and 405.
	LogMissedPaths bool
	// CertFile and KeyFile make Start and Serve speak TLS, and HTTP/2 with it.
	CertFile, KeyFile string
	// H2C allows HTTP/2 without TLS, for clients that know beforehand.
	H2C bool
	// Server can change the http.Server of Start and Serve before it runs. Setting its TLSConfig turns TLS on.
	Server func(*http.Server)
}

func defaultConfig() Config {
	return Config{Logger: logging.New(os.Stderr)}.withDefaults()
}

// forever stands in for a time without limit. It leaves room to be added to the clock.
const forever = 100 * 365 * 24 * time.Hour

func (c Config) withDefaults() Config {
	if c.LogHandler != nil {
		c.Logger = zerolog.New(logging.ToHandler(context.Background(), c.LogHandler))
	}
	if level, err := zerolog.ParseLevel(c.LogLevel); err == nil && c.LogLevel != "" { // "" would silence all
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
	c.TimeZone, c.Layout = cmp.Or(c.TimeZone, time.UTC), cmp.Or(c.Layout, compile.DefaultLayout)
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

func (c Config) routesLike(other Config) bool {
	return c.StrictLevel == other.StrictLevel && c.BaseURL == other.BaseURL && c.CaseInsensitive == other.CaseInsensitive && c.PathLimit == other.PathLimit &&
		c.RouteParam == other.RouteParam && c.DefaultRoute == other.DefaultRoute
}

// check finds the mistakes in the settings that describe the application.
func (c Config) check() error {
	var errs []error
	if info, err := os.Stat(c.RootDir); c.RootDir != "" && (err != nil || !info.IsDir()) {
		errs = append(errs, diag.Errorf("Config.RootDir, %q, is no folder.", c.RootDir).Fix("Make it, or mend the setting."))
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
