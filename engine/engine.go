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

// Registering calls only append to the engine's registry. Compiling the registry makes a version, which
// holds the program that serves requests, and any mistakes. A version is not changed once it serves.
//
// Before Build, Check compiles a version and discards it, and URL and Routes keep one as a draft.
// Build closes registration, compiles, builds the singletons (which is called linking), runs the Bootstrap
// functions, and then stores the program in Engine.serving. A request loads that pointer and takes no lock
// here. Update and CatchAll store a new program, while running requests finish on the old one.

// Engine is an application: its settings, routes and services. It is an http.Handler.
//
// An engine's life has four steps:
//
//  1. Register routes, middleware and services, from one goroutine. [Engine.Check] reports any mistakes.
//  2. [Engine.Build] prepares the engine. From then on it is safe for concurrent use, and registering
//     panics, except through [Engine.Update].
//  3. [Engine.Run], [Engine.Start], [Engine.Serve] or [Engine.ServeHTTP] serves requests, and calls Build first if necessary.
//  4. [Engine.Shutdown] stops the engine. Later requests get 503.
//
// An engine is built once and cannot be restarted, so each test should make its own with [New].
type Engine struct {
	// Config is read at Build.
	Config Config
	*Router

	services   *container.Container
	servers    *server.Group
	runner     *background.Runner
	hasSlogger atomic.Bool // Whether anything has taken the default *slog.Logger.

	// mu guards registry, compiler and draft while a version is compiled or replaced.
	// Registering calls before Build do not take it, since they come from one goroutine.
	mu       sync.Mutex
	registry declare.Registry
	compiler compile.Engine
	draft    *version // URL and Routes use it before Build. Any registration resets it.

	built    atomic.Pointer[version]          // It is set as soon as Build has compiled, so that constructors can make URLs.
	serving  atomic.Pointer[exchange.Program] // It is set from the end of Build until Shutdown has stopped serving.
	linked   atomic.Bool                      // Whether the singletons are built, so that Update and CatchAll may run.
	build    func() error                     // It runs buildOnce once, and remembers the result.
	shutdown shutdown
}

// A version is the result of one compilation, with the settings that it was compiled with.
type version struct {
	*compile.Result
	config  Config
	catalog func() *catalog.Catalog // It describes the routes for OpenAPI, and is computed on first use.
}

// New returns an engine that shares nothing with any other.
func New() *Engine {
	// The request supplies these types, so they need no provider.
	supplied := append(exchange.PartTypes(api{}), reflect.TypeFor[inputFamily]())
	e := &Engine{
		Config:   defaultConfig(),
		services: container.New(supplied...),
		servers:  server.NewGroup(),
		runner:   background.NewRunner(),
	}
	e.Router = (&registration{engine: e}).newRouter(nil, "")
	e.registry.Root = e.group
	e.compiler = compile.Engine{
		API:        api{e},
		Registry:   &e.registry,
		Services:   e.services,
		Servers:    e.servers,
		Runner:     e.runner,
		HasSlogger: &e.hasSlogger,
	}
	e.build = sync.OnceValue(e.buildOnce)
	container.Builtin(e.services, func() *Engine { return e })
	container.Builtin(e.services, func() zerolog.Logger { return e.Config.withDefaults().Logger })
	container.Default(e.services, e.provideSlogger)
	container.Builtin(e.services, func() *background.Runner { return e.runner })
	container.Builtin(e.services, func() catalog.AddCheck { return e.addCheck })
	container.Builtin(e.services, func() catalog.Source { return func() *catalog.Catalog { return e.current().catalog() } })
	return e
}

// provideSlogger is the constructor of the default *slog.Logger. It records that the logger is in use,
// because only then does a request's context have to carry its log fields.
func (e *Engine) provideSlogger() *slog.Logger {
	e.hasSlogger.Store(true)
	return e.Config.withDefaults().slogger()
}

// compile makes a version from the registry. The caller must hold e.mu.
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

// Check returns all mistakes in the routes, handlers and services, joined into one error. It runs no constructor.
// Warnings count as mistakes only up to Config.StrictLevel.
//
// The check sees types and tags, and nothing inside a function. It does not know the value of an any, the data of a
// view, or what is given to Resolve, Render, Bind or URL. Validation rules are tried on sample values, and your own
// rules are not run. [Config] lists the warnings.
func (e *Engine) Check() error { return e.checked().Mistakes }

// checked is like current, but before Build it always compiles anew. The draft would
// not do, because it is kept when a setting changes that does not affect routing.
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
// and starts the workers. It does so once, and later calls return the same result.
// From then on, registering panics, except through [Engine.Update].
//
// It logs a warning when a Bootstrap function or a constructor has held up the start for two seconds.
func (e *Engine) Build() error { return e.build() }

// closeAndCompile ends registration and compiles the first version. It unlocks in a defer because
// compiling runs the user's code, such as a type's OpenAPISchema method, which may panic.
func (e *Engine) closeAndCompile() *version {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.registration.closed.Store(true)
	v := e.compile(e.Config)
	e.built.Store(v)
	return v
}

func (e *Engine) buildOnce() error {
	v := e.closeAndCompile()
	if e.isStopping() {
		return errShutDown
	}
	v.LogWarnings(nil) // Log them even if Link fails, since a warning may name the cause.
	if err := v.Link(); err != nil {
		return err
	}
	e.linked.Store(true)
	e.startListeners(v)
	deliverEvents, err := v.Bootstrap(e.servers.Stopping())
	// Deliver their events last, since a listener may rely on every Bootstrap function and on the workers.
	defer deliverEvents()
	if err != nil {
		e.linked.Store(false)
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.startWorkers()
	e.serving.Store(e.built.Load().Program) // This may not be v, if a Bootstrap function has called Update.
	// Check after the store. Otherwise a concurrent Shutdown could clear the pointer just before it is set.
	if e.isStopping() {
		e.serving.Store(nil)
	}
	return nil
}

// Routes returns the routes in the order in which they are tried. It leaves out those that fail Check.
func (e *Engine) Routes() []RouteInfo {
	routes := []RouteInfo{}
	for _, info := range describe.Infos(e.current().Result) {
		routes = append(routes, RouteInfo(info))
	}
	return routes
}

// Params are the values from which a URL is built. See [net.Params].
type Params = net.Params

// URL builds the URL of a target, which is a route's alias or an action such as "post/view". If the target has
// several routes, it uses the first that the values fit. Values are escaped and checked against their constraints,
// and optional groups are left out when they can be. A URL to another host is absolute.
//
// It returns an error if a value is missing, or if the URL would not lead back to the route with the same values.
// That happens if an earlier route would take it, as /users/new takes it from /users/@id, or with a value such as
// "..".
//
// An alias is looked for before an action, and later params override earlier ones. The URL is absolute if the route
// has a host or a scheme other than that of Config.BaseURL. The scheme and the port come from Config.BaseURL, or else
// from the request. With neither, the scheme is https.
func (e *Engine) URL(target string, params ...Params) (string, error) {
	return e.current().Program.URL(nil, target, params)
}

// AbsoluteURL is like [Engine.URL], but adds the scheme and host of Config.BaseURL, or the route's own host.
func (e *Engine) AbsoluteURL(target string, params ...Params) (*url.URL, error) {
	return e.current().Program.AbsoluteURL(nil, target, params)
}

// Health returns a handler for readiness checks. It calls the HealthCheck, PingContext or Ping method of every
// singleton that has one, and answers 200 if all succeed. It answers 503 if one fails, while the event queue is full,
// and as soon as shutdown begins. The reasons are logged, and not sent to the client.
//
// It allows the checks 5 s, and builds the singletons that nothing has needed yet. The body is {"status":"ok"},
// {"status":"failing"} or {"status":"stopping"}.
func (e *Engine) Health() Handler {
	return func(c *Context) error { return c.exchange().Health(e.servers, e.services, e.runner) }
}
