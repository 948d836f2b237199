package engine

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/catalog"
	"github.com/flight/flight/internal/server"
)

// Engine is an application: its settings, routes and services. It is an http.Handler.
// Register from one goroutine; once built, it is safe for concurrent use.
type Engine struct {
	// Config is read at Build.
	Config Config
	*Router

	services *container.Container
	servers  *server.Group
	contexts sync.Pool

	mu       sync.Mutex // guards registry and draft against Check and URL
	registry registry
	draft    *program // what URL and Routes use before Build; any registration drops it

	built    atomic.Pointer[program] // set as soon as Build has compiled, so that constructors can make URLs
	serving  atomic.Pointer[program] // set from the end of Build to the end of Shutdown
	linked   atomic.Bool             // from then on, the program can be revised
	stall    atomic.Int64            // Config.StallTimeout, once the engine has a server of its own to apply it to
	build    func() error
	shutdown shutdown
}

// registry is everything that was registered, in order.
type registry struct {
	declarations                []declaration
	routers                     []*Router
	named                       []*namedMiddleware
	bootstrap                   []*declared[any]
	checks                      []*declared[func(*catalog.Catalog) error]
	commands                    []*command
	catchAll                    *declared[any]
	beforeRequest, afterRequest []*middleware
	controllers                 []*Controller
	urlFilters                  []func(*Context, string, Params) string
	rules                       []bind.Rule
	mistakes                    []error // found while registering
}

// New makes an engine that shares nothing with any other.
func New() *Engine {
	e := &Engine{Config: defaultConfig(), services: container.New(requestTypes...), servers: server.NewGroup()}
	e.Router = e.newRouter(nil, "", &registration{engine: e})
	e.contexts.New = func() any { return newContext() }
	e.build = sync.OnceValue(e.buildOnce)
	container.Builtin(e.services, func() *Engine { return e })
	container.Builtin(e.services, func() zerolog.Logger { return e.Config.withDefaults().Logger })
	container.Builtin(e.services, func() catalog.AddCheck { return e.addCheck })
	container.Builtin(e.services, func() catalog.Source { return func() *catalog.Catalog { return e.current().catalog() } })
	return e
}

// Check reports every mistake in the routes, handlers and services, joined. It runs no constructor.
func (e *Engine) Check() error {
	if p := e.built.Load(); p != nil {
		return p.mistakes
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.compile(e.Config).mistakes
}

// Build runs Check, builds the singletons that routes need, and runs the Bootstrap functions.
// It does so once, and later calls give the same result. From then on, registering panics.
func (e *Engine) Build() error { return e.build() }

func (e *Engine) buildOnce() error {
	e.mu.Lock()
	e.registration.closed.Store(true)
	p := e.compile(e.Config)
	e.built.Store(p)
	e.mu.Unlock()
	if e.isStopping() {
		return errShutDown
	}
	if err := p.link(); err != nil {
		return err
	}
	p.warnOfForeignParams()
	e.linked.Store(true)
	if err := p.runBootstrap(); err != nil {
		e.linked.Store(false)
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.serving.Store(e.built.Load()) // Bootstrap may have revised it
	// Looking only after the store leaves no moment at which Shutdown could be missed.
	if e.isStopping() {
		e.serving.Store(nil)
	}
	return nil
}

// Routes lists the routes in the order in which they are tried. It leaves out those that fail Check.
func (e *Engine) Routes() []RouteInfo {
	p := e.current()
	endpoints := slices.Concat(p.endpoints, p.statics)
	routes := make([]RouteInfo, len(endpoints))
	for i, end := range endpoints {
		routes[i] = end.info.clone()
	}
	return routes
}

// current gives the program that is served or, before Build, the one that would be.
func (e *Engine) current() *program {
	if p := e.built.Load(); p != nil {
		return p
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.draft == nil || !e.draft.config.routesLike(e.Config.withDefaults()) {
		e.draft = e.compile(e.Config)
	}
	return e.draft
}

func (c Config) routesLike(other Config) bool {
	return c.BaseURL == other.BaseURL && c.CaseInsensitive == other.CaseInsensitive && c.PathLimit == other.PathLimit &&
		c.RouteParam == other.RouteParam && c.DefaultRoute == other.DefaultRoute
}
