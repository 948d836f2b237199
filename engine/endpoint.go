package engine

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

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

	index     int
	route     *Route
	pattern   *net.Pattern
	info      RouteInfo
	action    action
	layers    []layer
	inputs    []*bind.Plan
	look      look
	bodyLimit int64 // 0 for the configured limits
	timeout   time.Duration
	onError   func(*Context, error)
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
	hiddenBy, err := c.table.Add(net.Route{Pattern: pattern, MayPass: end.action.mayPass, TakesOptions: isMount})
	if c.report(route.source, end.label, err) {
		return
	}
	c.addAlias(end, route.alias)
	if len(hiddenBy) > 0 {
		c.report(route.source, "", c.hiddenError(end, hiddenBy))
		delete(c.aliases, end.info.Alias)
		return
	}
	c.endpoints = append(c.endpoints, end)
}

// parse reads a route's pattern. Its own Where and Default always apply, and its groups' only to parameters that it has.
func (c *compiler) parse(route *Route, outer settings) (*net.Pattern, error) {
	options := net.Options{Prefix: route.router.path()}
	if len(outer.constraints)+len(outer.defaults) > 0 {
		bare, err := net.Parse(route.pattern, options)
		if err != nil {
			return nil, err
		}
		// A constraint that is written in the pattern is nearer than a group's.
		outer.constraints = slices.DeleteFunc(c.applicable(outer.constraints, bare), func(s *paramSetting) bool { return bare.Constraint(s.name) != "" })
		outer.defaults = c.applicable(outer.defaults, bare)
	}
	options.Where = byName(outer.constraints, route.settings.constraints)
	options.Defaults = byName(outer.defaults, route.settings.defaults)
	return net.Parse(route.pattern, options)
}

func (c *compiler) applicable(settings []*paramSetting, pattern *net.Pattern) []*paramSetting {
	var kept []*paramSetting
	for _, setting := range settings {
		if pattern.Has(setting.name) {
			kept, c.applied[setting.source] = append(kept, setting), true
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
	end := &endpoint{index: len(c.endpoints), route: route, pattern: pattern, label: pattern.String()}
	site := c.site(end)
	layers, names := c.planMiddleware(set.middleware, site)
	action, err := site.planHandler(route.handler, route.stream)
	c.report(route.source, end.label, err)
	end.action, end.layers, end.look = action, layers, set.look
	end.info = RouteInfo{
		Methods: pattern.Methods(), Pattern: pattern.Path(), Handler: action.name,
		Middleware: slices.Concat(c.engineNames, names), Source: route.source.String(),
	}
	if set.bodyLimit != nil {
		end.bodyLimit = set.bodyLimit.value
	}
	if set.timeout != nil {
		end.timeout = set.timeout.value
	}
	end.inherit(route.router, c.program)
	return end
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
	switch first := c.aliases[alias.value]; {
	case alias.value == "":
		c.report(alias.source, end.label, diag.Errorf("its alias is empty.").Fix("Give it a name, or remove the call."))
	case first != nil:
		c.report(alias.source, end.label, diag.Errorf("the alias %q already names %s (%s).", alias.value, first.label, first.info.Source).
			Fix("Give one of them another alias."))
	default:
		end.info.Alias, c.aliases[alias.value] = alias.value, end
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
