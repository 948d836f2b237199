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

// Program is all that serving needs. Compiling fills it, and once linked it never changes.
type Program struct {
	Table     *net.Table
	Endpoints []Endpoint // by their index in Table; side by side, which spares misses of the processor's cache
	serve     Handler
	entry     Handler // the engine's middleware around the endpoint, or nil if there is none
	Servers   *server.Group
	notFound  *Endpoint // where no group has its own
	hasRules  bool
	// hasFinishers says that some service has a finish function.
	hasFinishers bool
	// onlyNotFound says that no group or setting has a say in what a path without a route gets.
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
	Matcher    language.Matcher // of Languages
	Views      *Views           // for endpoints without their own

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
	LogHandler                        slog.Handler // to which Logger writes, or nil
}

// API returns access to the types that package engine exports, which cannot be imported from here.
type API interface {
	// Context returns an exchange as a value of ContextType.
	Context(*Exchange) reflect.Value
	ContextType() reflect.Type
	// EventsType is *engine.Events.
	EventsType() reflect.Type
	// Error makes an *engine.HTTPError. FailureIn finds one in err, and gives it both ways, or else nil.
	Error(Failure) error
	FailureIn(err error) (Failure, error)
	// KeepErrors puts the fields of an *engine.HTTPError into an *engine.Form.
	KeepErrors(form reflect.Value, err error)
}

// Runner is a Handler, or a user's function that is called as it is. An adapter for that would be
// one more piece of memory for each route, which a large table misses in the processor's caches.
type Runner interface{ Run(*Exchange) error }

// Run calls h.
func (h Handler) Run(x *Exchange) error { return h(x) }

// Endpoint is a compiled route, or the answer to a request that has none.
// Its lists are pointers, which keeps it within two lines of the processor's cache.
type Endpoint struct {
	Runner        // the handler inside its middleware
	Label  string // for Request.Pattern
	CORS   *corspolicy.Policy

	Route     *links.Route // nil for a miss
	Pattern   *net.Pattern
	Names     *[]string // of the pattern's values
	BodyLimit int64     // 0 for the configured limits
	// BindsBody says that an argument is bound from the body, and Streams that the handler may read it bit by bit.
	BindsBody, Streams bool
	// MayForward says that the handler is written for net/http, and may want the body as it was sent.
	MayForward bool
	// Sniffs says that a response without a type gets the one that net/http finds.
	Sniffs bool
	// RefusesUnknown holds for a member of the body that none of Inputs takes.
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
	steps := []struct { // from the last to the first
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
	p.hasRules, p.onlyNotFound = p.Links.HasRules, m.NotFound.isEmpty() && m.Static.isEmpty() && m.CORS.isEmpty() && p.Links.DefaultRoute == ""
	p.errNotFound, p.notFound = p.API.Error(Failure{Status: http.StatusNotFound}), failingNotFound
	if entry == nil && m.OnError.isEmpty() && !p.Debug {
		p.notFound = writingNotFound
	}
}
