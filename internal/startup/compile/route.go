package compile

import (
	"cmp"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/corspolicy"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/internal/startup/expand"
	"github.com/flight/flight/net"
)

// Route is a planned route: the endpoint that serves it, and what linking and describing the API need to know
// about it.
type Route struct {
	Endpoint *exchange.Endpoint
	Declared *expand.Route // It is nil for a 404 or a 405, but not for static files.
	Handler  Handler
	Needs    Needs
	// Filters are its AfterAction functions.
	Filters  []exchange.ResultFilter
	Redirect *links.Redirect
	// SentAs is the content type that Responds declares for its result, or "".
	SentAs string

	layers    []layer
	timeout   time.Duration
	pathTypes []reflect.Type
	isBroken  bool // Its handler or its middleware has a mistake.
}

// planRoutes plans all routes in order, and then what refers to them by name.
func (c *compiler) planRoutes() {
	for _, action := range c.expander.Actions {
		c.Program.Links.Actions[action.Name] = nil
	}
	for _, route := range c.expander.Routes(c.settings.DefaultRoute != "") {
		c.addRoute(route)
	}
	c.planDefaultRoute()
	c.checkActions()
	c.resolveRedirects()
}

// addRoute plans a route, and adds it to the table and the link index. It is an error if earlier routes hide it
// completely, unless it was generated, as by a convention.
func (c *compiler) addRoute(declared *expand.Route) {
	p, route := c.Program, c.planRoute(declared, declared.Effective())
	target, isRule := route.Endpoint.Route, declared.Rule != nil
	hiddenBy, err := p.Table.Add(net.Route{Pattern: target.Pattern, MayPass: target.MayPass || isRule, TakesOptions: declared.IsMount() || isRule})
	switch {
	case c.report.Add(declared.Source, target.Label, err):
	case len(hiddenBy) == 0:
		target.Index = len(c.Routes)
		c.Routes = append(c.Routes, route)
		p.Links.Routes = append(p.Links.Routes, target)
		c.addAlias(declared, target)
		if action := declared.Action; action != nil {
			p.Links.Actions[action.Name] = append(p.Links.Actions[action.Name], target)
		}
	case declared.Fixed == nil:
		c.report.Add(declared.Source, "", c.hiddenError(target, hiddenBy))
	}
}

// planRoute makes the endpoint of a route. The settings set include what the route inherits. This is where a
// route option takes effect: see [declare.Settings].
func (c *compiler) planRoute(declared *expand.Route, set declare.Settings) *Route {
	target := &links.Route{Index: -1, Label: declared.Parsed.String(), Pattern: declared.Parsed, Scope: declared.Scope()}
	route := c.newRoute(declared.Parsed, set)
	end := route.Endpoint
	route.Declared = declared
	end.Route, end.Label = target, target.Label

	route.timeout = declare.ValueOf(set.Timeout)
	end.BodyLimit = declare.ValueOf(set.BodyLimit)

	names := c.planRun(route, set, declared.Handler, declared.Source, target.Label)
	c.report.Add(declared.Source, target.Label, c.on(route).checkDefaults())
	c.report.Add(declared.Source, target.Label, c.checkRecordable(route))
	end.Streams = declared.Stream != nil || declared.IsMount() || route.Handler.HasEvents
	end.MayForward = declared.IsMount() || route.Handler.isPlain
	if rule := declared.Rule; rule != nil && !c.report.Add(declared.Source, "rule", c.planRule(rule)) {
		target.Rule = rule.Service
		c.Program.Links.HasRules = true
	}
	target.MayPass = route.Handler.MayPass
	target.Info = c.infoOf(route, set, names)
	c.inheritPolicies(end, declared.Group)
	c.warnOfRoute(route, set)
	c.warnOfUnusedRecorder(route)
	return route
}

func (c *compiler) newRoute(pattern *net.Pattern, set declare.Settings) *Route {
	route := &Route{
		Endpoint:  &exchange.Endpoint{Pattern: pattern, Names: new(pattern.Names()), Views: c.viewsOf(set)},
		pathTypes: declaredPathTypes(set),
	}
	for _, filter := range set.AfterAction {
		route.Filters = append(route.Filters, c.API.ResultFilter(filter))
	}
	return route
}

// planRun plans a route's middleware, its BeforeAction functions and its handler, and returns the names of the
// middleware. It is also used for the handlers of misses.
func (c *compiler) planRun(route *Route, set declare.Settings, handler any, source diag.Source, subject string) (names []string) {
	at := c.on(route)
	route.layers, names = at.planMiddleware(set.Middleware)
	hooks := at.planEvents("BeforeAction", set.BeforeAction)
	var err error
	route.Handler, err = at.planHandler(handler)
	at.add(source, subject, err)
	if route.Declared != nil && route.Declared.Status != 0 {
		route.Handler.wrap(exchange.WithStatus(route.Declared.Status, route.Handler.run))
	}
	route.SentAs = statedType(route)
	if route.SentAs != "" {
		route.Handler.wrap(exchange.WithContentType(route.SentAs, route.Handler.run))
	}
	if hooks != nil {
		route.Handler.wrap(exchange.Around(hooks, nil)(route.Handler.run))
	}
	route.Endpoint.Sniffs = set.Sniffs != nil
	if route.Endpoint.Sniffs {
		route.Handler.wrap(exchange.Sniffing(route.Handler.run))
	}
	route.Endpoint.BindsBody = route.Needs.hasBody() || c.Shared.hasBody()
	route.Endpoint.RefusesUnknown = set.RefuseUnknown != nil
	if route.Endpoint.RefusesUnknown {
		route.Endpoint.Inputs = slices.Concat(c.Shared.Inputs, route.Needs.Inputs)
	}
	return names
}

func (c *compiler) infoOf(route *Route, set declare.Settings, middleware []string) links.Info {
	declared, pattern := route.Declared, route.Declared.Parsed
	info := links.Info{
		Methods: pattern.Methods(), Pattern: pattern.Path(), Handler: route.Handler.Name,
		Middleware: slices.Concat(c.engineNames, middleware), Source: declared.Source.String(),
		Host: pattern.Host(), Scheme: pattern.Scheme(), Extensions: pattern.Extensions(), Defaults: pattern.Defaults(),
		Persist: c.expander.Persistent(declared, set.Persistent),
	}
	if declared.TakesSuffix() {
		info.Suffix = declare.ValueOf(set.Suffix)
	}
	if declared.Action != nil {
		info.Action = declared.Action.Name
	}
	if rule := route.Endpoint.Route.Rule; rule != nil {
		info.Rule = rule.Type().String()
	}
	return info
}

// statedType returns the content type that Responds declares for the route's successful response. It returns ""
// unless there is exactly one, and the handler's result or stream can be sent under it.
func statedType(route *Route) (contentType string) {
	result := route.Handler.Result
	if route.Declared == nil || route.Handler.MayPass || route.Handler.HasEvents || exchange.RowType(result) != nil {
		return ""
	}
	if result == nil && route.Declared.Stream == nil {
		return ""
	}
	for _, reply := range route.Declared.Effective().Replies {
		if reply.Status != successStatus(route.Declared) || reply.Body == (catalog.Body{}) {
			continue
		}
		if reply.ContentType == "" && result != nil && !exchange.IsRaw(reply.Type) {
			reply.ContentType = "application/json" // If the result is raw, the handler has encoded it itself.
		}
		if reply.ContentType == "" || contentType != "" || strings.Contains(reply.ContentType, "*") {
			return ""
		}
		contentType = reply.ContentType
	}
	if result != nil && !exchange.IsRaw(result) && !strings.Contains(contentType, "+json") {
		return ""
	}
	return contentType
}

func successStatus(declared *expand.Route) int {
	if declared.Stream != nil && declared.Stream.Status != 0 {
		return declared.Stream.Status
	}
	return cmp.Or(declared.Status, http.StatusOK)
}

// errorMapsOf returns the error mappings of a group and its parents, the innermost first, or nil if there are
// none.
func errorMapsOf(group *declare.Group) *exchange.ErrorMaps {
	var maps exchange.ErrorMaps
	for ; group != nil; group = group.Parent {
		maps = append(maps, group.ErrorMaps...)
	}
	if maps == nil {
		return nil
	}
	return new(maps)
}

// inheritPolicies sets the endpoint's error mappings, and its error handler and CORS policy. Each of the last
// two comes from the nearest group that has one.
func (c *compiler) inheritPolicies(end *exchange.Endpoint, group *declare.Group) {
	end.ErrorMaps = errorMapsOf(group)
	for ; group != nil; group = group.Parent {
		if end.OnError == nil && group.OnError != nil {
			end.OnError = c.API.OnError(group.OnError)
		}
		if end.CORS == nil && group.CORS != nil {
			end.CORS = corspolicy.New(group.CORS.Value, end.Route.Info.Methods)
			c.Program.HasCORS = true
		}
	}
}

// addAlias adds the route's alias to the link index. Only the routes of one convention may share an alias.
func (c *compiler) addAlias(declared *expand.Route, target *links.Route) {
	alias, aliases := declared.Alias, c.Program.Links.Aliases
	if alias == nil {
		return
	}
	name := declared.Group.Qualify(alias.Value)
	switch others := aliases[name]; {
	case alias.Value == "" || alias.Value[0] == '/':
		c.report.Add(alias.Source, target.Label, diag.Errorf("its alias is empty, or starts with a slash.").Fix("Give it a name, or remove the call."))
	case others != nil && c.Routes[others[0].Index].Declared.Alias != alias:
		c.report.Add(alias.Source, target.Label, diag.Errorf("the alias %q already names %s (%s).", name, others[0].Label, others[0].Info.Source).
			Fix("Give one of them another alias, or its group an AliasPrefix."))
	default:
		target.Info.Alias = name
		aliases[name] = append(others, target)
	}
}

func (c *compiler) planRule(rule *declare.Receiver) error {
	if diag.IsNil(rule.Value) {
		return diag.Errorf("the rule is nil.").Fix("Give a value with Parse and Build methods.")
	}
	if err := rule.Adopt(c.Services); err != nil {
		return err
	}
	if t := rule.Service.Type(); !t.Implements(reflect.TypeFor[links.Rule]()) {
		if reflect.PointerTo(t).Implements(reflect.TypeFor[links.Rule]()) {
			return diag.Errorf("a %s is no flight.Rule: its methods have pointer receivers.", t).Fix("Pass a *%s.", t)
		}
		return diag.Errorf("a %s is no flight.Rule.", t).Fix("Give it Parse and Build methods.")
	}
	if rule.Service.PerRequest() {
		return diag.Errorf("the rule needs a scoped service, but also builds URLs outside requests.").Fix("Let it use singletons only.")
	}
	return c.anywhere().need(rule.Service)
}

// hiddenError returns the error for a route that can never match, because the earlier routes hiddenBy take all
// its requests.
func (c *compiler) hiddenError(hidden *links.Route, hiddenBy []int) error {
	routes := c.Program.Links.Routes
	var earlier []string
	for _, index := range hiddenBy {
		earlier = append(earlier, fmt.Sprintf("%s (%s)", routes[index].Label, routes[index].Info.Source))
	}
	verb := "takes"
	if len(earlier) > 1 {
		verb = "take"
	}
	fix := "Declare it first, or remove it."
	if len(hiddenBy) == 1 {
		fix = c.hiddenAdvice(routes[hiddenBy[0]].Pattern, hidden.Pattern)
	} else if slices.ContainsFunc(hiddenBy, func(index int) bool { return c.hides(hidden.Pattern, routes[index].Pattern) }) {
		fix = "Remove it, or change its path."
	}
	return diag.Errorf("%s can never match: %s %s every request for it.", hidden.Label, strings.Join(earlier, " and "), verb).Fix("%s", fix)
}

// hiddenAdvice returns the fix for a hidden route. It suggests swapping the two routes only if that would not
// hide the other one.
func (c *compiler) hiddenAdvice(earlier, hidden *net.Pattern) string {
	switch {
	case !c.hides(hidden, earlier):
		return cmp.Or(constraintAdvice(earlier, hidden), "Declare it first, or remove one of the routes.")
	case strings.HasSuffix(earlier.Path(), "/") != strings.HasSuffix(hidden.Path(), "/"):
		return "A route takes its path with and without a last slash. Remove one of the routes."
	}
	return "They take the same requests. Remove one of the routes, or change its path."
}

// hides reports whether the pattern first, if it is declared first, matches every request for second. Both must
// be valid.
func (c *compiler) hides(first, second *net.Pattern) bool {
	table := net.NewTable(c.tableOptions())
	_, _ = table.Add(net.Route{Pattern: first})
	hiddenBy, _ := table.Add(net.Route{Pattern: second})
	return len(hiddenBy) > 0
}

// constraintAdvice suggests a constraint if an unconstrained parameter hides a literal, as /posts/@id hides
// /posts/new. Otherwise it returns "".
func constraintAdvice(earlier, hidden *net.Pattern) string {
	names := earlier.Params()
	if len(names) <= len(hidden.Params()) {
		return ""
	}
	for _, name := range slices.Backward(names) {
		if earlier.Constraint(name) == "" && !hidden.Has(name) && coversWord(earlier, hidden, name) {
			return "Declare it first, or constrain the parameter: @" + name + ":[0-9]+"
		}
	}
	return ""
}

// coversWord reports whether the hidden pattern has a word without digits where the earlier one has the
// parameter, so that constraining the parameter to digits would help.
func coversWord(earlier, hidden *net.Pattern, name string) bool {
	before, _, _ := strings.Cut(earlier.Path(), "@"+name)
	at, segments := strings.Count(before, "/"), strings.Split(hidden.Path(), "/")
	return at < len(segments) && !strings.ContainsAny(segments[at], "@0123456789")
}
