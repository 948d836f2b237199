package engine

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/corspolicy"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// endpoint is a compiled route, or the answer to a request that has none.
type endpoint struct {
	run   Handler // the handler inside its middleware, once linked
	label string  // for Request.Pattern
	cors  http.Handler

	index       int
	route       *Route
	pattern     *net.Pattern
	info        RouteInfo
	action      action
	rule        *container.Service
	redirector  *redirector
	layers      []layer
	afterAction []resultFilter
	services    []*container.Service
	inputs      []*bind.Plan
	look        look
	bodyLimit   int64 // 0 for the configured limits
	timeout     time.Duration
	onError     func(*Context, error)
}

func (c *compiler) addRoute(route *Route) {
	outer := route.router.inherited()
	pattern, err := c.parse(route, outer)
	if err != nil {
		c.report(route.source, strings.TrimSpace(route.pattern), err)
		return
	}
	end := c.newEndpoint(route, pattern, outer.inside(route.settings))
	_, isMount := route.handler.(mounted)
	isRule := route.rule != nil
	hiddenBy, err := c.table.Add(net.Route{Pattern: pattern, MayPass: end.action.mayPass || isRule, TakesOptions: isMount || isRule})
	switch {
	case c.report(route.source, end.label, err):
	case len(hiddenBy) == 0:
		c.endpoints = append(c.endpoints, end)
		c.addAlias(end, route.alias)
		if route.action != nil {
			c.targets[route.action.name] = append(c.targets[route.action.name], end)
		}
	case route.fixed == nil:
		c.report(route.source, "", c.hiddenError(end, hiddenBy))
	}
}

// parse reads a route's pattern. Its own Where and Default always apply, and its groups' only to parameters that it has.
func (c *compiler) parse(route *Route, outer settings) (*net.Pattern, error) {
	own := outer.inside(route.settings)
	options := net.Options{Prefix: route.router.path(), Host: valueOf(own.host), Scheme: valueOf(own.scheme)}
	if route.takesEndings() {
		options.Extensions, options.Suffix = valueOf(own.extensions), valueOf(own.suffix)
	}
	c.hasOrigins = c.hasOrigins || options.Host != "" || options.Scheme != ""
	if len(outer.constraints)+len(outer.defaults) > 0 {
		bare, err := net.Parse(route.pattern, options)
		if err != nil {
			return nil, err
		}
		// A constraint that is written in the pattern is nearer than a group's.
		outer.constraints = slices.DeleteFunc(c.applicable(outer.constraints, bare), func(s *paramSetting) bool { return bare.Constraint(s.name) != "" })
		outer.defaults = c.applicable(outer.defaults, bare)
	}
	options.Fixed = route.fixed
	options.Where = byName(outer.constraints, route.settings.constraints)
	options.Defaults = byName(outer.defaults, route.settings.defaults)
	return net.Parse(route.pattern, options)
}

// takesEndings is false where a path belongs to someone else to its very end.
func (r *Route) takesEndings() bool {
	_, isMount := r.handler.(mounted)
	return !isMount && !r.isZone
}

func (c *compiler) applicable(settings []*paramSetting, pattern *net.Pattern) []*paramSetting {
	var kept []*paramSetting
	for _, setting := range settings {
		if pattern.Has(setting.name) {
			kept, c.applied[setting.key()] = append(kept, setting), true
		}
	}
	return kept
}

func byName(outer, own []*paramSetting) map[string]string {
	if len(outer)+len(own) == 0 {
		return nil
	}
	values := map[string]string{}
	for _, setting := range slices.Concat(outer, own) {
		values[setting.name] = setting.value
	}
	return values
}

func (c *compiler) newEndpoint(route *Route, pattern *net.Pattern, set settings) *endpoint {
	end := &endpoint{index: len(c.endpoints), route: route, pattern: pattern, label: pattern.String(), afterAction: set.afterAction}
	site := c.site(end)
	layers, names := c.planMiddleware(set.middleware, site)
	action, err := site.planHandler(route.handler, route.stream)
	c.report(route.source, end.label, err)
	if route.status != 0 {
		action.run = withStatus(route.status, action.run)
	}
	if steps := site.planEvents("BeforeAction", set.beforeAction); steps != nil {
		action.run = withBeforeAction(steps, action.run)
	}
	end.action, end.layers, end.look = action, layers, set.look
	if route.rule != nil && !c.report(route.source, "rule", c.planRule(route.rule)) {
		end.rule, c.hasRules = route.rule.service, true
	}
	end.info = c.describeRoute(end, set, names)
	end.bodyLimit, end.timeout = valueOf(set.bodyLimit), valueOf(set.timeout)
	end.inherit(route.router, c.program)
	return end
}

func (c *compiler) describeRoute(end *endpoint, set settings, middleware []string) RouteInfo {
	route, pattern := end.route, end.pattern
	info := RouteInfo{
		Methods: pattern.Methods(), Pattern: pattern.Path(), Handler: end.action.name,
		Middleware: slices.Concat(c.engineNames, middleware), Source: route.source.String(),
		Host: pattern.Host(), Scheme: pattern.Scheme(), Extensions: pattern.Extensions(), Defaults: pattern.Defaults(),
	}
	if route.takesEndings() {
		info.Suffix = valueOf(set.suffix)
	}
	if route.action != nil {
		info.Action = route.action.name
	}
	if end.rule != nil {
		info.Rule = end.rule.Type().String()
	}
	for _, setting := range set.persistent {
		if pattern.Has(setting.name) {
			info.Persist, c.applied[setting.key()] = append(info.Persist, setting.name), true
		} else if slices.Contains(route.settings.persistent, setting) {
			c.report(setting.source, end.label, diag.Errorf("Persist names @%s, which the pattern lacks.", setting.name).Fix("Mend the name, or remove the call."))
		}
	}
	return info
}

// inherit takes the error handler and the CORS policy of the nearest group that has one.
func (end *endpoint) inherit(router *Router, p *program) {
	for ; router != nil; router = router.parent {
		if end.onError == nil {
			end.onError = router.onError
		}
		if end.cors == nil && router.cors != nil {
			end.cors, p.hasCORS = corspolicy.New(router.cors.value, end.info.Methods), true
		}
	}
}

func (c *compiler) addAlias(end *endpoint, alias *declared[string]) {
	if alias == nil {
		return
	}
	name := end.route.router.qualify(alias.value)
	switch others := c.aliases[name]; {
	case alias.value == "" || alias.value[0] == '/':
		c.report(alias.source, end.label, diag.Errorf("its alias is empty, or starts with a slash.").Fix("Give it a name, or remove the call."))
	case others != nil && others[0].route.alias != alias:
		c.report(alias.source, end.label, diag.Errorf("the alias %q already names %s (%s).", name, others[0].label, others[0].info.Source).
			Fix("Give one of them another alias, or its group an AliasPrefix."))
	default:
		end.info.Alias, c.aliases[name] = name, append(others, end)
	}
}

func (c *compiler) hiddenError(end *endpoint, hiddenBy []int) error {
	var earlier []string
	for _, index := range hiddenBy {
		earlier = append(earlier, fmt.Sprintf("%s (%s)", c.endpoints[index].label, c.endpoints[index].info.Source))
	}
	verb := "takes"
	if len(earlier) > 1 {
		verb = "take"
	}
	fix := cmp.Or(constraintAdvice(c.endpoints[hiddenBy[0]].pattern, end.pattern), "Declare it first, or remove one of the routes.")
	return diag.Errorf("%s can never match: %s %s every request for it.", end.label, strings.Join(earlier, " and "), verb).Fix("%s", fix)
}

// constraintAdvice helps where a free parameter has swallowed a literal.
func constraintAdvice(earlier, hidden *net.Pattern) string {
	names := earlier.Params()
	if len(names) <= len(hidden.Params()) {
		return ""
	}
	for _, name := range slices.Backward(names) {
		if earlier.Constraint(name) == "" && !hidden.Has(name) {
			return "Declare it first, or constrain the parameter: @" + name + ":[0-9]+"
		}
	}
	return ""
}

func (end *endpoint) link() (err error) {
	if end.action.build != nil {
		if err := end.action.build(); err != nil {
			return err
		}
	}
	if end.run, err = wrap(end.action.run, end.layers); err != nil {
		return err
	}
	if end.timeout > 0 {
		end.run = withTimeout(end.timeout, end.run)
	}
	if end.action.mayPass {
		end.run = withPassing(end.run)
	}
	return nil
}
