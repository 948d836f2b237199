package engine

import (
	"cmp"
	"log/slog"
	"net/url"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/inspect/describe"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/serving/server"
	"github.com/flight/flight/internal/startup/compile"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/net"
)

// Engine is an application: its settings, routes and services. It is an http.Handler.
// Register from one goroutine; once built, it is safe for concurrent use.
type Engine struct {
	// Config is read at Build.
	Config Config
	*Router

	services   *container.Container
	servers    *server.Group
	runner     *background.Runner
	hasSlogger atomic.Bool

	mu       sync.Mutex // guards the next three against Check and URL
	registry declare.Registry
	compiler compile.Engine
	draft    *version // what URL and Routes use before Build; any registration drops it

	built    atomic.Pointer[version]          // set as soon as Build has compiled, so that constructors can make URLs
	serving  atomic.Pointer[exchange.Program] // set from the end of Build to the end of Shutdown
	linked   atomic.Bool                      // from then on, the program can be revised
	build    func() error
	shutdown shutdown
}

// version is the engine as it was compiled at one time.
type version struct {
	*compile.Result
	config  Config
	catalog func() *catalog.Catalog
}

// New makes an engine that shares nothing with any other.
func New() *Engine {
	supplied := append(exchange.PartTypes(api{}), reflect.TypeFor[inputFamily]())
	e := &Engine{Config: defaultConfig(), services: container.New(supplied...), servers: server.NewGroup(), runner: background.NewRunner()}
	e.Router = (&registration{engine: e}).newRouter(nil, "")
	e.registry.Root = e.group
	e.compiler = compile.Engine{API: api{e}, Registry: &e.registry, Services: e.services, Servers: e.servers, Runner: e.runner, HasSlogger: &e.hasSlogger}
	e.build = sync.OnceValue(e.buildOnce)
	container.Builtin(e.services, func() *Engine { return e })
	container.Builtin(e.services, func() zerolog.Logger { return e.Config.withDefaults().Logger })
	container.Default(e.services, e.provideSlogger)
	container.Builtin(e.services, func() *background.Runner { return e.runner })
	container.Builtin(e.services, func() catalog.AddCheck { return e.addCheck })
	container.Builtin(e.services, func() catalog.Source { return func() *catalog.Catalog { return e.current().catalog() } })
	return e
}

// provideSlogger runs when something first takes the logger. Only from then on do contexts have to carry a request's fields.
func (e *Engine) provideSlogger() *slog.Logger {
	e.hasSlogger.Store(true)
	return e.Config.withDefaults().slogger()
}

func (e *Engine) compile(config Config) *version {
	config = config.withDefaults()
	result := e.compiler.Compile(config.forCompiling())
	newCatalog := func() *catalog.Catalog {
		return describe.Catalog(result, cmp.Or(config.Name, config.ID), config.Version)
	}
	if result.Mistakes == nil {
		result.AddFindings(describe.Check(newCatalog, e.registry.Checks))
	}
	return &version{result, config, sync.OnceValue(newCatalog)}
}

// current returns the version that is served or, before Build, the one that would be.
func (e *Engine) current() *version {
	if v := e.built.Load(); v != nil {
		return v
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.draft == nil || !e.draft.config.routesLike(e.Config.withDefaults()) {
		e.draft = e.compile(e.Config)
	}
	return e.draft
}

// Check reports every mistake in the routes, handlers and services, joined. It runs no constructor.
// Warnings are among them only up to Config.StrictLevel.
func (e *Engine) Check() error { return e.checked().Mistakes }

// checked is current, but sees any change to the settings.
func (e *Engine) checked() *version {
	if v := e.built.Load(); v != nil {
		return v
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.compile(e.Config)
}

func (v *version) allWarnings() error { return diag.Sorted(v.Warnings, v.MountedWarnings) }

// Build runs Check, logs the warnings, builds the singletons that routes need, runs the Bootstrap functions
// and starts the workers. It does so once, and later calls give the same result. From then on, registering panics.
func (e *Engine) Build() error { return e.build() }

// closeAndCompile may run the user's code, such as a type's OpenAPISchema, whose panic must not leave the engine locked.
func (e *Engine) closeAndCompile() *version {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.open.closed.Store(true)
	v := e.compile(e.Config)
	e.built.Store(v)
	return v
}

func (e *Engine) buildOnce() error {
	v := e.closeAndCompile()
	if e.isStopping() {
		return errShutDown
	}
	v.LogWarnings(nil) // also beside errors, of which a warning may name the cause
	if err := v.Link(); err != nil {
		return err
	}
	e.linked.Store(true)
	e.startListeners(v)
	deliverEvents, err := v.Bootstrap(e.servers.Stopping())
	defer deliverEvents() // Listeners may count on every Bootstrap function, and on the workers.
	if err != nil {
		e.linked.Store(false)
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.startWorkers()
	e.serving.Store(e.built.Load().Program) // Bootstrap may have revised it
	// Looking only after the store leaves no moment at which Shutdown could be missed.
	if e.isStopping() {
		e.serving.Store(nil)
	}
	return nil
}

// Routes lists the routes in the order in which they are tried. It leaves out those that fail Check.
func (e *Engine) Routes() []RouteInfo {
	routes := []RouteInfo{}
	for _, info := range describe.Infos(e.current().Result) {
		routes = append(routes, RouteInfo(info))
	}
	return routes
}

// Params are the values from which a URL is built. See [net.Params].
type Params = net.Params

// URL builds the URL of a target: a route's alias, or an action such as "post/view", for the first
// of its routes that the values fit. Values are escaped and checked against their constraints, and
// optional groups are left out when they can be. It is an error if a value is missing, or if the
// URL would not lead back to the route with the same values. A URL to another host is absolute.
func (e *Engine) URL(target string, params ...Params) (string, error) {
	return e.current().Program.URL(nil, target, params)
}

// AbsoluteURL is URL on Config.BaseURL, or on the route's own host.
func (e *Engine) AbsoluteURL(target string, params ...Params) (*url.URL, error) {
	return e.current().Program.AbsoluteURL(nil, target, params)
}

// Health returns a handler for readiness checks. It answers 200 while every singleton with a method
// HealthCheck, PingContext or Ping is well, and 503 if one is not, while the queue of events is full, or as soon as shutdown begins.
// The reasons are logged, and not sent.
func (e *Engine) Health() Handler {
	return func(c *Context) error { return c.exchange().Health(e.servers, e.services, e.runner) }
}
