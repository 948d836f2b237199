// Package compile turns declarations into a program that can be served, or finds every mistake in them.
// Compiling runs no constructor and no handler. Linking (link.go) then runs constructors and wraps middleware.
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

// Engine is what stays the same from one compilation of an engine to the next. Compile it from one goroutine at a time.
type Engine struct {
	API      API
	Registry *declare.Registry
	Services *container.Container
	Servers  *server.Group
	Runner   *background.Runner
	// HasSlogger is set once the provided *slog.Logger has been built.
	HasSlogger *atomic.Bool

	wrapped map[*declare.Receiver]*exchange.HTTPMiddleware // each is built once, whatever is updated
}

// API adapts the user's functions, whose types belong to package engine.
type API interface {
	exchange.API
	// IsInput reports whether a struct embeds engine.Input.
	IsInput(reflect.Type) bool
	// IsForm reports whether a type is an engine.Form.
	IsForm(reflect.Type) bool
	// Direct returns a handler of a common shape without reflection, or nil. Params are those that it may take.
	Direct(handler any, params []string) exchange.Handler
	// Bare returns a func(*Context) error as it is, and nil for any other handler.
	Bare(handler any) exchange.Runner
	// Wrapper adapts a func(next Handler) Handler, and gives nil for anything else.
	Wrapper(middleware any) func(next exchange.Handler) exchange.Handler
	OnError(fn any) func(*exchange.Exchange, error)
	ResultFilter(fn any) exchange.ResultFilter
	URLFilter(fn any) func(*exchange.Exchange, string, net.Params) string
	// Mounted returns the engine that a handler is, or nil. It is an error if that leads back to this one.
	Mounted(http.Handler) (MountedEngine, error)
}

// MountedEngine is checked and built with the engine that it is mounted in.
type MountedEngine interface {
	// Check returns its mistakes, and its warnings apart.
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
	// Mistakes are those in the settings that are not here.
	Mistakes error
}

// Result is a compiled engine. With mistakes, it has the routes that are sound.
type Result struct {
	Program  *exchange.Program
	Mistakes error
	// Warnings are the engine's own, and MountedWarnings those that mounted engines log themselves. Those up to StrictLevel are Mistakes instead.
	Warnings, MountedWarnings error
	// Routes are in the order of the table. Statics come after them.
	Routes, Statics []*Route
	// Shared is what the engine's own middleware needs.
	Shared   Needs
	CatchAll *declare.Given[any]
	Commands map[string]*Command
	Jobs     []*background.Job

	opening   Needs // of the BeforeRequest functions
	closing   Needs // of the AfterRequest functions
	engine    *Engine
	settings  Settings
	expander  *expand.Expander
	layers    []layer // the engine's middleware
	entry     exchange.Handler
	catchAll  *Route
	bootstrap []bootstrapStep
	views     map[*declare.Given[declare.Views]]*viewFiles
	needed    []*container.Service // that Link prepares

	viewValues map[viewValue]*plan
}

// compiler fills a Result, and collects every mistake on the way.
type compiler struct {
	*Result
	*Engine
	report diag.Report

	isNeeded    map[*container.Service]bool
	isPlanned   map[*declare.Receiver]bool
	lazy        []*container.Service // that jobs need, and build themselves
	engineNames []string             // of the engine's middleware
	allGuards   []container.Ref      // that any group requires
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
	c.expander = expand.New(e.Registry, e.Services, &c.report, c.takesItsPath)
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
	c.doubtServices()
	if c.report.Err() == nil { // a route that is missing for a mistake would raise false doubts
		c.doubtStatics()
		c.doubtEmptyGroups()
		c.doubtControllerHooks()
		c.warnOfPools()
	}
	c.Program.HasOrigins = c.expander.HasOrigins
	c.conclude()
	return c.Result
}

func (c *compiler) conclude() {
	c.Mistakes, c.Warnings = c.report.Err(), c.report.Warnings()
	c.applyStrictLevel()
}

func (r *Result) applyStrictLevel() {
	var own, mounted error
	own, r.Warnings = diag.SplitByLevel(r.Warnings, r.StrictLevel())
	mounted, r.MountedWarnings = diag.SplitByLevel(r.MountedWarnings, r.StrictLevel())
	r.Mistakes = diag.Sorted(r.Mistakes, own, mounted)
}

// AddFindings adds those of the checks that other packages make of a sound result.
func (r *Result) AddFindings(mistakes, warnings error) {
	r.Mistakes, r.Warnings = mistakes, diag.Sorted(r.Warnings, warnings)
	r.applyStrictLevel()
}

// StrictLevel returns the level up to which warnings count as mistakes.
func (r *Result) StrictLevel() int { return r.settings.StrictLevel }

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
	if p.Proxies, err = net.ParseProxies(s.TrustedProxies); err != nil {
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
		if tags = append(tags, tag); err != nil {
			c.report.Add(c.Registry.Root.Source, "", diag.Errorf("Config.Languages has %q.", text).Fix(`Use tags such as "en" or "pt-BR".`))
		}
	}
	if tags == nil {
		return nil
	}
	return language.NewMatcher(tags)
}

// planApplication plans what stands around the routes.
func (c *compiler) planApplication() {
	c.Program.BeforeRequest = c.at(&c.opening).planEvents("BeforeRequest", c.Registry.BeforeRequest)
	c.Program.AfterRequest = c.at(&c.closing).planEvents("AfterRequest", c.Registry.AfterRequest)
	c.planCatchAll()
	c.planBootstrap()
	c.planCommands()
	c.planBackground()
}

// checkUnused looks at what no route has used, which could hide a mistake until one does.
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
