// Package compile turns declarations into a program that can serve requests, or reports every mistake in them.
//
// It works in two steps. [Engine.Compile] plans: for each handler, middleware and job it decides where every
// argument will come from, adds the routes to the table, and runs the start-up checks. It calls no constructor
// and no handler. [Result.Link] then builds the services and wraps each handler in its middleware.
//
// A route takes this way through the files:
//
//	route.go       adds it to the table, and copies its options to an exchange.Endpoint
//	middleware.go  plans its middleware
//	handler.go     plans its handler
//	arguments.go   finds the source of each argument of those (inputs.go for input structs)
//	guard.go       checks it against RequireGuard
//	warnings.go    looks for what is legal, but probably unintended
//	link.go        assembles the final handler
//
// A "miss" is a request that matches no route; miss.go plans the answers to those. The comment of
// [declare.Settings] says how to add a route option.
package compile

import (
	"errors"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/text/language"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/serving/server"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
	"github.com/flight/flight/net"
)

// Engine holds what stays the same from one compilation of an engine to the next. It must not be compiled
// concurrently.
type Engine struct {
	API      API
	Registry *declare.Registry
	Services *container.Container
	Servers  *server.Group
	Runner   *background.Runner
	// HasSlogger is set once the provided *slog.Logger has been built.
	HasSlogger *atomic.Bool

	wrapped map[*declare.Receiver]*exchange.HTTPMiddleware // Each is built only once, across all compilations.
}

// API adapts the user's functions, whose types belong to package engine.
type API interface {
	exchange.API
	// IsInput reports whether a struct embeds engine.Input.
	IsInput(reflect.Type) bool
	// IsForm reports whether a type is an engine.Form.
	IsForm(reflect.Type) bool
	// Direct adapts a handler with a common signature so that it is called without reflection, and returns nil for
	// any other. Params are the names of the path values that it may take.
	Direct(handler any, params []string) exchange.Handler
	// Bare returns a func(*Context) error as it is, and nil for any other handler.
	Bare(handler any) exchange.Runner
	// Wrapper adapts a func(next Handler) Handler, and returns nil for anything else.
	Wrapper(middleware any) func(next exchange.Handler) exchange.Handler
	OnError(fn any) func(*exchange.Exchange, error)
	ResultFilter(fn any) exchange.ResultFilter
	URLFilter(fn any) func(*exchange.Exchange, string, net.Params) string
	// Mounted returns the handler as an engine, or nil if it is none. It returns an error if the mounts form a
	// cycle.
	Mounted(http.Handler) (MountedEngine, error)
}

// MountedEngine is checked and built with the engine that it is mounted in.
type MountedEngine interface {
	// Check returns the engine's errors and its warnings.
	Check() (mistakes, warnings error)
	Build() error
}

// Settings are those of engine.Config that compiling reads, with their defaults filled in.
type Settings struct {
	exchange.Settings
	BaseURL, RouteParam, DefaultRoute, Layout string
	CaseInsensitive                           bool
	StrictLevel                               int // Warnings up to this level are mistakes.
	TimeZone                                  *time.Location
	TrustedProxies                            []string
	// Mistakes are the errors that were found in the other fields of engine.Config.
	Mistakes error
}

// Result is a compiled engine. If it has Mistakes it cannot be linked, but it still lists the routes that could
// be planned.
type Result struct {
	Program  *exchange.Program
	Mistakes error
	// Warnings are the engine's own. MountedWarnings are those of mounted engines, which log them themselves.
	// Warnings up to StrictLevel are moved to Mistakes.
	Warnings, MountedWarnings error
	// Routes are in the order of the table. Statics come after them.
	Routes, Statics []*Route
	// Shared is what the engine's own middleware needs.
	Shared   Needs
	CatchAll *declare.Given[any]
	Commands map[string]*Command
	Jobs     []*background.Job

	beforeRequest Needs // of the BeforeRequest functions
	afterRequest  Needs // of the AfterRequest functions
	engine        *Engine
	settings      Settings
	expander      *expand.Expander
	layers        []layer          // the engine's middleware
	entry         exchange.Handler // that middleware once it is linked, or nil
	catchAll      *Route
	bootstrap     []bootstrapStep
	views         map[*declare.Given[declare.Views]]*viewFiles
	needed        []*container.Service // the services that Link prepares

	viewValues map[viewValue]*plan
}

// compiler fills a Result, and collects every mistake on the way.
type compiler struct {
	*Result
	*Engine
	report diag.Report

	isNeeded    map[*container.Service]bool
	isPlanned   map[*declare.Receiver]bool
	lazy        []*container.Service // the services of commands and Bootstrap functions, which Link does not prepare
	engineNames []string             // the names of the engine's middleware
	allGuards   []container.Ref      // the guards that any group requires
}

func newCompiler(r *Result) *compiler {
	return &compiler{
		Result: r, Engine: r.engine, allGuards: guardsOfGroups(r.engine.Registry.Groups),
		isNeeded: map[*container.Service]bool{}, isPlanned: map[*declare.Receiver]bool{},
	}
}

// Compile compiles what has been registered so far.
func (e *Engine) Compile(settings Settings) *Result {
	c := newCompiler(&Result{engine: e, settings: settings, views: map[*declare.Given[declare.Views]]*viewFiles{}})
	c.report.Keep(errors.Join(e.Registry.Mistakes...))
	c.report.KeepWarning(errors.Join(e.Registry.Warnings...))
	c.beginProgram()
	c.expander = expand.New(e.Registry, e.Services, &c.report, c.acceptsPath)
	c.layers, c.engineNames = c.at(&c.Shared).planMiddleware(e.Registry.Root.Settings.Middleware)
	c.planViewValues()
	c.planRoutes()
	c.planMisses()
	c.planViews()
	c.planApplication()
	c.checkUnused()
	c.checkPathTypes()
	c.checkGuards()
	c.report.Keep(e.Services.Check(slices.Concat(c.needed, c.lazy)...))
	c.warnOfUnclosedServices()
	// After an error some routes are missing, and these checks would give false warnings.
	if c.report.Err() == nil {
		c.warnOfHiddenFiles()
		c.warnOfEmptyGroups()
		c.warnOfControllerHooks()
		c.warnOfPools()
	}
	c.Program.HasOrigins = c.expander.HasOrigins
	c.collectReport()
	return c.Result
}

func (c *compiler) collectReport() {
	c.Mistakes, c.Warnings = c.report.Err(), c.report.Warnings()
	c.applyStrictLevel()
}

// applyStrictLevel moves the warnings up to the strict level into Mistakes.
func (r *Result) applyStrictLevel() {
	var own, mounted error
	own, r.Warnings = diag.SplitByLevel(r.Warnings, r.StrictLevel())
	mounted, r.MountedWarnings = diag.SplitByLevel(r.MountedWarnings, r.StrictLevel())
	r.Mistakes = diag.Sorted(r.Mistakes, own, mounted)
}

// AddFindings adds the results of checks that other packages have made. The result must have no mistakes so far.
func (r *Result) AddFindings(mistakes, warnings error) {
	r.Mistakes, r.Warnings = mistakes, diag.Sorted(r.Warnings, warnings)
	r.applyStrictLevel()
}

// StrictLevel returns the level up to which warnings count as mistakes.
func (r *Result) StrictLevel() int { return r.settings.StrictLevel }

// beginProgram creates the program from the settings, with an empty route table.
func (c *compiler) beginProgram() {
	s, source := c.settings, c.Registry.Root.Source
	base, baseErr := links.ParseBase(s.BaseURL)
	c.report.Add(source, "", errors.Join(baseErr, s.Mistakes))
	index := &links.Index{
		Base: base, RouteParam: s.RouteParam, DefaultRoute: s.DefaultRoute,
		Aliases: map[string][]*links.Route{}, Actions: map[string][]*links.Route{},
	}
	p := &exchange.Program{
		Settings: s.Settings, API: c.API, Services: c.Services, Servers: c.Servers, Background: c.Runner, HasSlogger: c.HasSlogger,
		Links: index, Binder: bind.New(s.TimeZone, c.Registry.Rules), Matcher: c.languageMatcher(),
	}
	c.Program = p
	p.Table = net.NewTable(c.tableOptions())
	index.Table = p.Table
	var err error
	p.HasProxies = len(s.TrustedProxies) > 0
	p.Proxies, err = net.ParseProxies(s.TrustedProxies)
	if err != nil {
		c.report.Add(source, "Config.TrustedProxies", diag.Errorf("%w.", err).Fix(`Write them as in "127.0.0.1", "10.0.0.0/8" or "unix".`))
	}
	for _, filter := range c.Registry.URLFilters {
		p.URLFilters = append(p.URLFilters, c.API.URLFilter(filter))
	}
}

func (c *compiler) tableOptions() net.TableOptions {
	return net.TableOptions{CaseInsensitive: c.settings.CaseInsensitive, PathLimit: c.settings.PathLimit, Base: c.Program.Links.BasePath()}
}

func (c *compiler) languageMatcher() language.Matcher {
	var tags []language.Tag
	for _, text := range c.settings.Languages {
		tag, err := language.Parse(text)
		tags = append(tags, tag)
		if err != nil {
			c.report.Add(c.Registry.Root.Source, "", diag.Errorf("Config.Languages has %q.", text).Fix(`Use tags such as "en" or "pt-BR".`))
		}
	}
	if tags == nil {
		return nil
	}
	return language.NewMatcher(tags)
}

// planApplication plans the functions that belong to the whole engine, and to no route.
func (c *compiler) planApplication() {
	c.Program.BeforeRequest = c.at(&c.beforeRequest).planEvents("BeforeRequest", c.Registry.BeforeRequest)
	c.Program.AfterRequest = c.at(&c.afterRequest).planEvents("AfterRequest", c.Registry.AfterRequest)
	c.planCatchAll()
	c.planBootstrap()
	c.planCommands()
	c.planBackground()
}

// checkUnused checks the middleware and settings that no route uses. A mistake in them would otherwise stay
// hidden until a route does.
func (c *compiler) checkUnused() {
	isPlanned := func(m *declare.Receiver) bool { return c.isPlanned[m] }
	check := func(list []*declare.Receiver) {
		c.anywhere().planMiddleware(slices.DeleteFunc(c.resolveNames(list), isPlanned))
	}
	for _, group := range c.Registry.Groups {
		check(group.Settings.Middleware)
		c.anywhere().planEvents("BeforeAction", slices.DeleteFunc(slices.Clone(group.Settings.BeforeAction), isPlanned))
	}
	c.expander.CheckUnapplied()
	for _, named := range c.Registry.Named {
		check(named.Members)
	}
}
