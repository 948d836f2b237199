package engine

import (
	"cmp"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/catalog"
	"github.com/flight/flight/internal/console"
	"github.com/flight/flight/net"
)

// This file describes an engine to the console. None of it builds a service.

func (e *Engine) consoleApp() console.App {
	app := console.App{
		Name: cmp.Or(e.Config.Name, e.Config.ID), Version: e.Config.Version,
		Check: e.Check, Serve: e.Start, Routes: e.listRoutes, Services: e.listServices, Match: e.explain,
	}
	for _, cmd := range e.registry.commands {
		app.Commands = append(app.Commands, e.consoleCommand(cmd))
	}
	return app
}

func (e *Engine) listRoutes() (routes []console.Route) {
	for _, info := range e.Routes() {
		routes = append(routes, info.forConsole())
	}
	return routes
}

func (info RouteInfo) forConsole() console.Route {
	if info.Methods == nil {
		info.Methods = []string{}
	}
	return console.Route{
		Methods: info.Methods, Pattern: info.address(), Alias: cmp.Or(info.Alias, info.Action),
		Handler: info.Handler, Middleware: info.Middleware, Source: info.Source, Details: info,
	}
}

// address shows the pattern with all else that decides whether a URL fits.
func (info RouteInfo) address() string {
	address := info.Host + info.Pattern + strings.TrimSuffix(info.Suffix, "/")
	if info.Scheme != "" {
		address = info.Scheme + "://" + address
	}
	if len(info.Extensions) > 0 {
		address += "(." + strings.Join(info.Extensions, "|.") + ")"
	}
	if info.Rule != "" {
		address += " if " + info.Rule
	}
	for _, name := range slices.Sorted(maps.Keys(info.Defaults)) {
		if name != controllerParam && name != actionParam {
			address += " " + name + "=" + info.Defaults[name]
		}
	}
	return address
}

// givenTypes are the services that every engine has.
var givenTypes = []reflect.Type{
	reflect.TypeFor[*Engine](), reflect.TypeFor[zerolog.Logger](), reflect.TypeFor[catalog.Source](), reflect.TypeFor[catalog.AddCheck](),
}

func (e *Engine) listServices() (services []console.Service) {
	e.current() // compiling adopts the controllers' constructors
	for _, service := range e.services.Services() {
		listed := console.Service{
			Type: service.Type().String(), Lifetime: service.Lifetime().String(),
			Provider: service.Name(), Source: service.Source(), Needs: []string{},
		}
		if slices.Contains(givenTypes, service.Type()) {
			listed.IsGiven, listed.Provider, listed.Source = true, "", ""
		}
		for _, need := range service.Needs() {
			listed.Needs = append(listed.Needs, need.String())
		}
		services = append(services, listed)
	}
	for _, t := range requestTypes {
		services = append(services, console.Service{Type: t.String(), Lifetime: "request", IsGiven: true})
	}
	return services
}

// explain follows a request through the table, as far as that can be done without running the user's code.
func (e *Engine) explain(r *http.Request) console.Match {
	c, p := newContext(), *e.current()
	p.dry = true
	c.program, c.request, c.received, c.endpoint = &p, r, r, &endpoint{}
	c.match.From(c.origin())
	outcome := c.findTarget()
	if p.catchAll != nil && !isRefused(outcome) {
		handler := e.registry.catchAll
		info := RouteInfo{Pattern: "*", Handler: "CatchAll", Source: handler.source.String()}
		return console.Match{Hits: []console.Hit{{Route: info.forConsole(), Params: map[string]string{}}}}
	}
	var result console.Match
	for ; outcome == net.Found; outcome = p.table.Skip(&c.match) {
		end := p.endpoints[c.match.Route()]
		hit := console.Hit{Route: end.info.forConsole(), Params: c.allParams(end), MayDecline: end.rule != nil || end.action.mayPass}
		if result.Hits = append(result.Hits, hit); !hit.MayDecline {
			return result
		}
	}
	result.Miss = c.explainMiss(outcome)
	return result
}

// findTarget is the search of dispatch, with its rewriting, and without its rules.
func (c *Context) findTarget() net.Outcome {
	if !c.rewriteQueryFormat() {
		return net.NotFound
	}
	outcome := c.program.table.Find(&c.match, c.request.Method, c.request.URL)
	if outcome == net.NotFound && c.rewriteToDefault() {
		return c.program.table.Find(&c.match, c.request.Method, c.request.URL)
	}
	return outcome
}

func (c *Context) allParams(end *endpoint) map[string]string {
	params := map[string]string{}
	for _, name := range end.pattern.Names() {
		params[name] = c.Param(name)
	}
	if c.Ext() != "" {
		params["_ext"] = c.Ext()
	}
	return params
}

// explainQueryMiss looks at the target's routes, since the path says nothing in the query format.
func (c *Context) explainQueryMiss(target string) *console.Miss {
	routes, _ := c.program.routesFor(nil, nil, target)
	if len(routes) == 0 {
		return &console.Miss{Status: http.StatusNotFound, Reason: c.program.unknownTarget(target).Error()}
	}
	miss := &console.Miss{Status: http.StatusNotFound, Reason: "the request fits no route of " + target}
	for _, end := range routes {
		reason := "it has another host or scheme, or an earlier route takes its path"
		if end.rule != nil {
			reason = "its rule decides, and was not asked"
		} else if _, err := c.program.linkTo(c.Context(), end, c.queryValuesFor(end), c.origin()); err != nil {
			reason = err.Error()
		}
		miss.Near = append(miss.Near, console.Near{Route: end.info.forConsole(), Reason: reason})
	}
	return miss
}

func (c *Context) explainMiss(outcome net.Outcome) *console.Miss {
	miss := &console.Miss{Status: http.StatusNotFound, Reason: "no route fits"}
	switch outcome {
	case net.UnsafePath, net.LongPath:
		refusal := c.refusePath(outcome)
		return &console.Miss{Status: refusal.Status, Reason: refusal.Message}
	case net.WrongMethod:
		miss.Status, miss.Reason = http.StatusMethodNotAllowed, "the path takes "+c.program.table.Allow(&c.match)
		if c.request.Method == http.MethodOptions {
			return &console.Miss{Status: http.StatusNoContent, Reason: miss.Reason}
		}
	default:
		if key := c.program.config.RouteParam; key != "" && c.isAtRoot() && c.Query(key) != "" {
			return c.explainQueryMiss(c.Query(key))
		}
		if files, ok := c.program.misses.static.find(c); ok {
			miss.Reason += ", unless the static files of " + files.info.Source + " have it"
		}
	}
	for _, near := range c.program.table.Near(c.request.Method, c.request.URL, c.origin()) {
		miss.Near = append(miss.Near, console.Near{Route: c.program.endpoints[near.Route].info.forConsole(), Reason: near.Reason})
	}
	return miss
}
