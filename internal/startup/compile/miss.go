package compile

import (
	"cmp"
	"io/fs"
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/static"
	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
	"github.com/flight/flight/net"
)

// planMisses plans how each group answers misses: requests under its prefix that match no route. The groups are
// sorted so that the most specific prefix is tried first.
func (c *compiler) planMisses() {
	groups := slices.DeleteFunc(slices.Clone(c.Registry.Groups), func(g *declare.Group) bool {
		return g.NotFound == nil && g.MethodNotAllowed == nil && g.OnError == nil && g.ErrorMaps == nil && g.CORS == nil && g.Static == nil
	})
	slices.SortStableFunc(groups, narrowerFirst)
	c.warnOfDuplicatePrefixes(groups)
	for _, group := range groups {
		under, err := c.expander.PrefixRoute(group)
		if !c.report.Add(group.Source, "group "+group.Path(), err) {
			c.planPrefix(group, under)
		}
	}
}

// narrowerFirst prefers the deeper prefix, then the longer host, then fewer parameters, then the inner group.
func narrowerFirst(a, b *declare.Group) int {
	return cmp.Or(
		exchange.Depth(b.Path())-exchange.Depth(a.Path()),
		len(declare.ValueOf(b.Inherited().Host))-len(declare.ValueOf(a.Inherited().Host)),
		strings.Count(a.Path(), "@")-strings.Count(b.Path(), "@"),
		len(b.Lineage())-len(a.Lineage()),
	)
}

// planPrefix adds a group's static files, handlers and policies to the program's tables for misses.
func (c *compiler) planPrefix(group *declare.Group, under *expand.Route) {
	m, options, pattern := &c.Program.Misses, c.tableOptions(), under.Parsed
	if group.NotFound != nil {
		m.NotFound.Add(options, pattern, c.planMiss("NotFound", group, group.NotFound, pattern, http.StatusNotFound).Endpoint)
	}
	if group.MethodNotAllowed != nil {
		m.MethodNotAllowed.Add(options, pattern, c.planMiss("MethodNotAllowed", group, group.MethodNotAllowed, pattern, http.StatusMethodNotAllowed).Endpoint)
	}
	if group.Static != nil {
		m.Static.AddMatched(options, pattern, c.planStatic(group, under))
	}
	if group.OnError != nil {
		m.OnError.Add(options, pattern, c.onErrorOfMisses(group))
	}
	if group.ErrorMaps != nil {
		m.ErrorMaps.Add(options, pattern, errorMapsOf(group))
	}
	if group.CORS != nil && !c.report.Add(group.CORS.Source, "", corspolicy.Check(group.CORS.Value)) {
		c.report.Warn(group.CORS.Source, "", corspolicy.Warnings(group.CORS.Value))
		m.CORS.Add(options, pattern, corspolicy.New(group.CORS.Value, nil))
	}
}

// planMiss plans a handler for misses. It has its group's views but none of its middleware, so it needs no
// linking.
func (c *compiler) planMiss(subject string, group *declare.Group, handler *declare.Given[any], pattern *net.Pattern, status int) *Route {
	inherited := group.Inherited()
	route := c.planWithoutRoute(subject, handler, pattern, declare.Settings{
		Views: inherited.Views, ViewValues: inherited.ViewValues, Layout: inherited.Layout, PathTypes: inherited.PathTypes,
	})
	if name, isName := handler.Value.(string); isName {
		c.checkMissAction(subject, handler.Source, name, route)
	}
	route.Handler.wrap(exchange.WithStatus(status, route.Handler.run))
	route.Endpoint.Runner = route.Handler.run
	return route
}

// checkMissAction checks that an action which answers misses does not lose the guards that it has on its routes.
func (c *compiler) checkMissAction(subject string, source diag.Source, name string, route *Route) {
	action, err := c.expander.FindAction(nil, name)
	if err != nil {
		return // Planning the handler has reported the error.
	}
	_, err = c.guardsOf(route, action.Controller.Group.Inherited())
	if c.report.Add(source, subject, err) {
		return
	}
	if own := action.GuardsFor(c.Registry.Root); len(own.Middleware)+len(own.BeforeAction) > 0 {
		c.report.Warn(source, subject, diag.Errorf("the action %q runs here without the middleware around its controller.", name).
			Fix("Give a function, or an action of a controller that has no middleware."))
	}
}

// planWithoutRoute plans a handler that is not in the route table, and so cannot pass a request on.
func (c *compiler) planWithoutRoute(subject string, handler *declare.Given[any], pattern *net.Pattern, set declare.Settings) *Route {
	route := c.newRoute(pattern, set)
	c.planRun(route, set, handler.Value, handler.Source, subject)
	if route.Handler.MayPass {
		c.report.Add(handler.Source, subject, diag.Errorf("%s returns a bool, but there is no route to pass on to.", route.Handler.Name).Fix("Return another type."))
	}
	return route
}

func (c *compiler) planStatic(group *declare.Group, under *expand.Route) *exchange.Endpoint {
	declared := group.Static
	files := &exchange.Static{Files: static.New(declared.Files), Lifetime: declared.Lifetime, Precompressed: declared.Precompressed}
	if _, err := fs.Stat(declared.Files, "."); err != nil {
		c.report.Add(group.Source, "", diag.Errorf("the static files cannot be opened: %w.", err).Fix("Correct the folder's name, or make the folder first."))
	} else if fallback := declared.Fallback; fallback != nil {
		files.Fallback = &fallback.Value
		if _, _, ok := files.Files.Find(fallback.Value); !ok {
			c.report.Add(fallback.Source, "", diag.Errorf("the files have no %q to fall back on.", fallback.Value).
				Fix("Name it from the root of the file system; fs.Sub moves that."))
		}
	}
	set := group.Inherited()
	set.AfterAction = nil // Serving a file returns no result that AfterAction could replace.
	under.Handler = exchange.Handler(files.Serve)
	route := c.planRoute(under, set)
	end := route.Endpoint
	end.Label = http.MethodGet + " " + end.Pattern.Path()
	end.Route.Label = end.Label
	end.Route.Info.Methods = []string{http.MethodGet}
	end.Route.Info.Handler = "static files"
	c.Statics = append(c.Statics, route)
	return end
}

// noParams is the pattern of a handler that gets no value from the path.
var noParams, _ = net.Parse("/", net.Options{})

func (c *compiler) planCatchAll() {
	c.CatchAll, c.catchAll, c.Program.CatchAll = c.Registry.CatchAll, nil, nil
	if c.CatchAll == nil {
		return
	}
	c.catchAll = c.catchAllRoute(c.CatchAll)
	if c.catchAll != nil {
		c.Program.CatchAll = c.catchAll.Endpoint
	}
}

// catchAllRoute plans the handler of CatchAll. If that is an action, it gets the guards and hooks that it has on
// any other route.
func (c *compiler) catchAllRoute(handler *declare.Given[any]) *Route {
	root := c.Registry.Root
	name, isName := handler.Value.(string)
	if !isName {
		return c.planMiss("CatchAll", root, handler, noParams, http.StatusOK)
	}
	action, err := c.expander.FindAction(nil, name)
	if c.report.Add(handler.Source, "CatchAll", err) {
		return nil
	}
	route := c.planWithoutRoute("CatchAll", handler, noParams, root.Inherited().Inside(action.GuardsFor(root)))
	_, err = c.guardsOf(route, action.Controller.Group.Inherited())
	c.report.Add(handler.Source, "CatchAll", err)
	return route
}
