package engine

import (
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

func (c *compiler) newEndpoint(route *Route, pattern *net.Pattern, set settings) *endpoint {
	end := &endpoint{index: len(c.endpoints), route: route, pattern: pattern, label: pattern.String(), afterAction: set.afterAction}
	site := c.site(end)
	layers, names := c.planMiddleware(set.middleware, site)
	action, err := site.planHandler(route.handler, route.stream)
	c.report(route.source, end.label, err)
	c.report(route.source, end.label, site.checkDefaults(action.paramTypes))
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
			c.report(setting.source, end.label, diag.Errorf("Persist names @%s, which the pattern lacks.", setting.name).
				Fix("Mend the name, or remove the call."))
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
