package compile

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

// Needs are the services and the inputs that some functions take.
type Needs struct {
	Services []*container.Service
	Inputs   []*bind.Plan
	// Recorder is the middleware among them that stores responses for idempotency keys, or nil.
	Recorder *container.Service

	ahead []*container.Service // those that are built before the handler runs
	// before and after hold a sequence for each function, by whether it runs up to the handler or after it.
	before, after []*container.Sequence
	warnings      []error // that wait for a place
	takesEvents   bool
}

func (n *Needs) hasBody() bool { return slices.ContainsFunc(n.Inputs, (*bind.Plan).HasBody) }

// planner plans the functions that run at one place: on an endpoint, or around all of them.
type planner struct {
	*compiler
	needs   *Needs
	route   *Route // nil where there is none
	anyPath bool   // only what would be wrong on every route is a mistake
	isAfter bool   // the function runs after the handler
}

func (c *compiler) on(route *Route) planner {
	return planner{compiler: c, needs: &route.Needs, route: route}
}
func (c *compiler) at(needs *Needs) planner { return planner{compiler: c, needs: needs} }
func (c *compiler) anywhere() planner       { return planner{compiler: c, needs: new(Needs), anyPath: true} }

func (p planner) warn(err error) {
	if err != nil {
		p.needs.warnings = append(p.needs.warnings, err)
	}
}

// add reports a function's mistakes, and says whether it has any. If not, it reports its warnings.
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

// method describes a receiver's method. The error says what the receiver needs and cannot get.
func (p planner) method(of declare.Method) (fn function, exists bool, err error) {
	service := of.Receiver.Service
	if fn, exists = inject.Method[*exchange.Exchange](service, of.Name); !exists {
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

func (p planner) site(values path) site {
	return site{
		Services: p.Services, Need: p.need, Scope: (*exchange.Exchange).Scope, Guards: p.guards(),
		Supply: p.supply, Bind: p.input, Path: values,
	}
}

func (p planner) plan(fn function, at site) (*plan, error) {
	calls, err := inject.New(fn, at)
	p.noteOrder(calls.Services)
	p.doubtPathValues(fn.Name, calls.PathTypes)
	return calls, err
}

func events(t reflect.Type) exchange.Source {
	if t == exchange.EventsType {
		return exchange.OpenEvents
	}
	return nil
}

// spreadsWildcard reports whether an action gets the wildcard segment by segment: under a
// convention, and wherever it has more arguments than the path has values.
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
	if values.Required = p.route.Endpoint.Pattern.Params(); !p.isRule() { // a rule's values have no order
		values.Optional = p.route.Endpoint.Pattern.Extras()
	}
	return values
}

func (p planner) supply(t reflect.Type) (exchange.Source, error) {
	if t == reflect.TypeFor[*exchange.Exchange]() { // for the engine's own handlers
		return func(x *exchange.Exchange) (reflect.Value, error) { return reflect.ValueOf(x), nil }, nil
	}
	p.needs.takesEvents = p.needs.takesEvents || p.isEvents(t)
	return exchange.Part(p.API, t), nil
}

func (c *compiler) isEvents(t reflect.Type) bool { return t == c.API.EventsType() }

// need notes that a function takes a service, and reports what that lacks.
func (p planner) need(service *container.Service) error {
	p.needs.Services = append(p.needs.Services, service)
	p.needs.takesEvents = p.needs.takesEvents || p.suppliedTo(service, p.isEvents) != nil
	if !p.isAfter {
		p.needs.ahead = append(p.needs.ahead, service)
	}
	return errors.Join(p.require(service), p.planInputsOf(service))
}

// require notes that Link must prepare a service, and reports the services that it lacks.
func (c *compiler) require(service *container.Service) error {
	if !c.isNeeded[service] {
		c.isNeeded[service], c.needed = true, append(c.needed, service)
	}
	return service.Missing()
}

// checkDefaults refuses a default that an argument or an input's field cannot take, for which clients would get 400.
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
