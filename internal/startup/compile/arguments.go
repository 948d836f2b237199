package compile

// Package inject matches a function's arguments with their sources. This file tells it which sources exist
// for a function that runs in a request. For example, in
//
//	app.Get("/posts/@id", func(c *flight.Context, posts *Posts, id int, in Filter) { ... })
//
// c is a part of the request (supply), posts is a service (need), id is a path value (path), and in is an
// input struct (input, in inputs.go). Planning also records in Needs what each function takes, for later checks.

import (
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
)

type (
	function = inject.Func[*exchange.Exchange]
	plan     = inject.Plan[*exchange.Exchange]
	site     = inject.Site[*exchange.Exchange]
	path     = inject.Path[*exchange.Exchange]
)

// Needs collects the services and inputs that a set of functions takes, such as a route's middleware and
// handler.
type Needs struct {
	Services []*container.Service
	Inputs   []*bind.Plan
	// Recorder is the middleware among them that stores responses for idempotency keys, or nil.
	Recorder *container.Service

	ahead []*container.Service // the services that are built before the handler runs
	// before and after hold the order in which each function's services are built. The handler and the functions
	// that run before it are in before, and the others are in after.
	before, after []*container.Sequence
	warnings      []error // held until planner.add has their source line
	takesEvents   bool
}

func (n *Needs) hasBody() bool { return slices.ContainsFunc(n.Inputs, (*bind.Plan).HasBody) }

// planner plans the functions that run in one place. The methods on, at and anywhere make one.
type planner struct {
	*compiler
	needs   *Needs
	route   *Route // nil outside a route
	anyPath bool   // Only what would be wrong on every route is a mistake.
	isAfter bool   // The function runs after the handler.
}

// on returns a planner for the functions of one route.
func (c *compiler) on(route *Route) planner {
	return planner{compiler: c, needs: &route.Needs, route: route}
}

// at returns a planner for functions that run for every request, and so have no path values. It records what
// they take in needs.
func (c *compiler) at(needs *Needs) planner { return planner{compiler: c, needs: needs} }

// anywhere returns a planner that checks a function without knowing its route.
func (c *compiler) anywhere() planner { return planner{compiler: c, needs: new(Needs), anyPath: true} }

func (p planner) warn(err error) {
	if err != nil {
		p.needs.warnings = append(p.needs.warnings, err)
	}
}

// add reports a function's errors, and returns whether it has any. Its pending warnings are reported only if it
// has none.
func (p planner) add(source diag.Source, subject string, err error) bool {
	if err == nil {
		p.report.Warn(source, subject, errors.Join(p.needs.warnings...))
	} else if p.route != nil {
		p.route.isBroken = true
	}
	p.needs.warnings = nil
	return p.report.Add(source, subject, err)
}

// declared returns the route that is being planned, or nil for a miss.
func (p planner) declared() *expand.Route {
	if p.route == nil {
		return nil
	}
	return p.route.Declared
}

func (p planner) isRule() bool { return p.declared() != nil && p.declared().Rule != nil }

// method returns a receiver's method as a function, and whether it exists. The error lists what is missing to
// build the receiver.
func (p planner) method(of declare.Method) (fn function, exists bool, err error) {
	service := of.Receiver.Service
	fn, exists = inject.Method[*exchange.Exchange](service, of.Name)
	if !exists {
		return fn, false, nil
	}
	var errs []error
	for _, missing := range diag.Split(p.need(service)) {
		errs = append(errs, diag.Errorf("%s %w", fn.Name, missing))
	}
	return fn, true, errors.Join(errs...)
}

// planCall plans a handler, which takes all of the path's parameters or none.
func (p planner) planCall(fn function) (*plan, error) {
	at := p.site(p.path())
	at.Last = events
	if p.spreadsWildcard(at, fn) {
		at.Path.Optional, at.Path.Value = exchange.ArgNames, (*exchange.Exchange).ParamOrArg
	}
	return p.plan(fn, at)
}

// site describes to package inject where the arguments of a function can come from.
func (p planner) site(values path) site {
	return site{
		Services: p.Services, Need: p.need, Scope: (*exchange.Exchange).Scope, Guards: p.guards(),
		Supply: p.supply, Bind: p.input, Path: values,
	}
}

func (p planner) plan(fn function, at site) (*plan, error) {
	calls, err := inject.New(fn, at)
	p.noteOrder(calls.Services)
	p.warnOfPathArguments(fn.Name, calls.PathTypes)
	return calls, err
}

// events returns the source of an event stream argument, or nil for any other type.
func events(t reflect.Type) exchange.Source {
	if t == exchange.EventsType {
		return exchange.OpenEvents
	}
	return nil
}

// spreadsWildcard reports whether an action gets each segment of the wildcard as a separate argument. It does so
// under a convention, and wherever it has more scalar arguments than the path has values.
func (p planner) spreadsWildcard(at site, fn function) bool {
	route := p.declared()
	if route == nil || route.Action == nil || route.Rule != nil || !route.Parsed.Has(links.Wildcard) {
		return false
	}
	return route.Fixed != nil || at.Scalars(fn) > len(at.Path.Required)+len(at.Path.Optional)
}

// planLeading plans middleware, which serves routes of many lengths and so may take just the first parameters.
func (p planner) planLeading(fn function) (*plan, error) {
	values := p.path()
	values.Required, values.Optional = nil, slices.Concat(values.Required, values.Optional)
	return p.plan(fn, p.site(values))
}

// path describes the path values that a function may take by position.
func (p planner) path() path {
	api := p.API
	values := path{Value: (*exchange.Exchange).Param, Zone: p.settings.TimeZone}
	values.Invalid = func(name string, err error) error { return api.Error(exchange.BadField(name, "path", err)) }
	if p.anyPath {
		values.Optional = exchange.ArgNames
	}
	if p.route == nil {
		return values
	}
	values.Required = p.route.Endpoint.Pattern.Params()
	if !p.isRule() { // A rule's values have no order.
		values.Optional = p.route.Endpoint.Pattern.Extras()
	}
	return values
}

// supply returns the source of an argument that is a part of the request, such as its context, or nil for any
// other type.
func (p planner) supply(t reflect.Type) (exchange.Source, error) {
	if t == reflect.TypeFor[*exchange.Exchange]() { // Only the framework's own handlers take this.
		return func(x *exchange.Exchange) (reflect.Value, error) { return reflect.ValueOf(x), nil }, nil
	}
	p.needs.takesEvents = p.needs.takesEvents || p.isEvents(t)
	return exchange.Part(p.API, t), nil
}

func (c *compiler) isEvents(t reflect.Type) bool { return t == c.API.EventsType() }

// need records that a function takes a service. It returns an error if the service's dependencies or inputs
// cannot be supplied.
func (p planner) need(service *container.Service) error {
	p.needs.Services = append(p.needs.Services, service)
	p.needs.takesEvents = p.needs.takesEvents || p.suppliedTo(service, p.isEvents) != nil
	if !p.isAfter {
		p.needs.ahead = append(p.needs.ahead, service)
	}
	return errors.Join(p.require(service), p.planInputsOf(service))
}

// require records that Link must prepare a service. It returns an error if any of its dependencies is not
// provided.
func (c *compiler) require(service *container.Service) error {
	if !c.isNeeded[service] {
		c.isNeeded[service] = true
		c.needed = append(c.needed, service)
	}
	return service.Missing()
}

// checkDefaults returns an error for a parameter's default that does not convert to the argument or input field
// that takes it. Clients would get 400 for it.
func (p planner) checkDefaults() error {
	var errs []error
	arguments := p.route.Handler.ParamTypes
	for _, name := range slices.Sorted(maps.Keys(arguments)) {
		errs = append(errs, p.checkDefault(name, arguments[name]))
	}
	for _, input := range p.needs.Inputs {
		for _, field := range input.Fields(bind.Path) {
			errs = append(errs, p.checkDefault(field.Key, field.Type))
		}
	}
	return errors.Join(errs...)
}

func (p planner) checkDefault(name string, t reflect.Type) error {
	text, parse := p.route.Endpoint.Pattern.Defaults()[name], scalar.ParserFor(t, p.settings.TimeZone)
	if text == "" || parse == nil {
		return nil
	}
	if err := parse(text, reflect.New(t).Elem()); err != nil {
		return diag.Errorf("the default %q of @%s does not convert to %s.", text, name, t).Fix("Change the default, or the type that takes it.")
	}
	return nil
}
