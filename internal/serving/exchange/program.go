package exchange

import (
	"log/slog"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/text/language"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/internal/serving/server"
	"github.com/flight/flight/net"
)

// Handler is the form into which every handler and all middleware is compiled.
type Handler func(*Exchange) error

// Program is everything that serving needs. Package compile fills it in, and after Link it never changes.
type Program struct {
	Table     *net.Table
	Endpoints []Endpoint // Indexed as in Table. They are stored by value, for fewer CPU cache misses.
	serve     Handler
	entry     Handler // The engine's middleware around the endpoint, or nil if there is none.
	Servers   *server.Group
	notFound  *Endpoint // The 404 for paths whose group has none of its own.
	hasRules  bool
	// hasFinishers says that some service has a finish function.
	hasFinishers bool
	// onlyNotFound says that every path without a route gets notFound, whatever its group.
	onlyNotFound bool
	Settings

	API        API
	Services   *container.Container
	Background *background.Runner
	HasSlogger *atomic.Bool // Something has the provided *slog.Logger, which reads a request's fields from its context.
	Links      *links.Index
	Binder     *bind.Binder
	Proxies    net.Proxies
	HasProxies bool
	Matcher    language.Matcher // It matches Settings.Languages.
	Views      *Views           // The default for endpoints without their own.

	Misses                      Misses
	CatchAll                    *Endpoint
	BeforeRequest, AfterRequest []Handler
	URLFilters                  []func(x *Exchange, target string, params net.Params) string
	HasCORS, HasOrigins         bool

	errNotFound error
}

// Settings are those of engine.Config that requests read, with their defaults filled in.
type Settings struct {
	HoldLimit, PathLimit, UploadParts int
	BodyLimit, UploadLimit            int64
	Debug, AccessLog, MethodOverride  bool
	LogMissedPaths                    bool
	Heartbeat                         time.Duration
	Languages                         []string
	Logger                            zerolog.Logger
	LogHandler                        slog.Handler // The handler to which Logger writes, or nil.
}

// API is the adapter for the types that package engine exports, which cannot be imported from here.
type API interface {
	// Context returns an exchange as a value of ContextType.
	Context(*Exchange) reflect.Value
	ContextType() reflect.Type
	// EventsType is *engine.Events.
	EventsType() reflect.Type
	// Error returns an *engine.HTTPError.
	Error(Failure) error
	// FailureIn finds an *engine.HTTPError in err, and returns its fields and the error itself, which is nil if there is none.
	FailureIn(err error) (Failure, error)
	// KeepErrors puts the fields of an *engine.HTTPError into an *engine.Form.
	KeepErrors(form reflect.Value, err error)
}

// Runner is a Handler, or a user's function that is called directly. Wrapping that in a Handler would add an
// allocation for each route, and with it CPU cache misses in a large table.
type Runner interface{ Run(*Exchange) error }

// Run calls h.
func (h Handler) Run(x *Exchange) error { return h(x) }

// Endpoint is a compiled route, or the answer to a request that has none. A route option that requests need to
// read is a field here, which package compile sets. The struct just fills two CPU cache lines, which is why some
// lists are pointers. A larger one makes routing in large tables a little slower, so prefer to wrap the handler.
type Endpoint struct {
	Runner        // The handler inside its middleware.
	Label  string // The value of Request.Pattern.
	CORS   *corspolicy.Policy

	Route     *links.Route // It is nil if no route has matched.
	Pattern   *net.Pattern
	Names     *[]string // The names of the pattern's parameters.
	BodyLimit int64     // 0 means the configured limits, and a negative value none.
	// BindsBody says that an argument is bound from the body, and Streams that the handler may read it bit by bit.
	BindsBody, Streams bool
	// MayForward says that the handler is written for net/http, and may want the body as it was sent.
	MayForward bool
	// Sniffs says that a response without a type gets the one that net/http finds.
	Sniffs bool
	// RefusesUnknown says that a member of the body which none of Inputs takes is an error.
	RefusesUnknown bool
	// IsGuarded says that RequireGuard holds, so a constructor that answers ends the request, as middleware does.
	IsGuarded bool
	Inputs    []*bind.Plan
	Views     *Views
	OnError   func(*Exchange, error)
	ErrorMaps *ErrorMaps
}

// unmatched is the endpoint before the search, and of a path that is refused.
var unmatched = &Endpoint{}

// Link makes the program ready to serve. Entry is the engine's middleware around [RunEndpoint], or nil.
// A step that the program does not use is left out.
func (p *Program) Link(entry Handler) {
	p.entry, p.serve = entry, match
	p.hasFinishers = slices.ContainsFunc(p.Services.Services(), (*container.Service).HasFinish)
	if p.CatchAll != nil {
		p.serve = matchCatchAll
	}
	steps := []struct { // They are listed from the last to the first.
		isUsed bool
		before func(next Handler) Handler
	}{
		{p.HasCORS, answeringPreflights},
		{p.Links.RouteParam != "", readingQueryFormat},
		{p.HasOrigins, notingOrigin},
		{p.MethodOverride, overridingMethod},
		{len(p.BeforeRequest) > 0, runningBeforeRequest},
		{p.hasFinishers, shieldingRequest},
		{p.AccessLog, loggingAccess},
	}
	for _, step := range steps {
		if step.isUsed {
			p.serve = step.before(p.serve)
		}
	}
	m := &p.Misses
	p.hasRules = p.Links.HasRules
	p.onlyNotFound = m.NotFound.isEmpty() && m.Static.isEmpty() && m.CORS.isEmpty() && p.Links.DefaultRoute == ""
	p.errNotFound = p.API.Error(Failure{Status: http.StatusNotFound})
	p.notFound = failingNotFound
	if entry == nil && m.OnError.isEmpty() && !p.Debug {
		p.notFound = writingNotFound
	}
}
