package engine

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// declaration is a registration that stands for some routes, in its place in the order.
type declaration interface {
	// adopt hands constructors to the container. It runs for all declarations first, so that their order does not matter.
	adopt(*compiler)
	expand(*compiler) []*Route
}

func (r *Route) adopt(c *compiler) {
	if r.rule != nil && !isNil(r.rule.value) {
		_ = r.rule.adopt(c.engine.services) // planning the route reports it
	}
}

func (r *Route) expand(c *compiler) []*Route {
	if r.isConvention() {
		return []*Route{r}
	}
	if connected, ok := c.connect(r); ok {
		return []*Route{connected}
	}
	return nil
}

// compiler builds a program, and collects every mistake on the way.
type compiler struct {
	*program
	errs []error

	needed      map[*container.Service]bool
	planned     map[*middleware]bool
	applied     map[paramSetting]bool // the calls of Where, Default and Persist that reached some route
	lazy        []*container.Service  // that jobs need, and build themselves
	explicit    map[string][]*Route   // by the name of their handler
	actionOrder []*namedAction
	engineNames []string // of the engine's middleware
}

func newCompiler(p *program) *compiler {
	return &compiler{program: p, needed: map[*container.Service]bool{}, planned: map[*middleware]bool{}, applied: map[paramSetting]bool{}}
}

// compile runs none of the user's code. The program that it gives has the routes that are sound.
func (e *Engine) compile(config Config) *program {
	c := newCompiler(&program{
		engine: e, config: config.withDefaults(), urlFilters: e.registry.urlFilters,
		aliases: map[string][]*endpoint{}, targets: map[string][]*endpoint{},
	})
	c.errs = slices.Clone(e.registry.mistakes)
	c.readConfig()
	c.adoptControllers()
	for _, d := range e.registry.declarations {
		d.adopt(c)
	}
	c.layers, c.engineNames = c.planMiddleware(e.settings.middleware, c.site(nil))
	c.addRoutes()
	c.planDefaultRoute()
	c.checkActions()
	c.planRedirects()
	c.planMisses()
	c.planViews()
	c.planApplication()
	c.checkLeftovers()
	c.mistakes = inSourceOrder(diag.Join(append(c.errs, e.services.Check(slices.Concat(c.services, c.lazy)...))...))
	if c.mistakes == nil {
		c.mistakes = c.runChecks()
	}
	c.catalog = sync.OnceValue(c.describe)
	return c.program
}

func (c *compiler) readConfig() {
	c.binder = bind.New(c.config.TimeZone, c.engine.registry.rules)
	base, err := parseBaseURL(c.config.BaseURL)
	c.base = base
	c.table = net.NewTable(c.tableOptions())
	c.report(c.engine.source, "", errors.Join(err, c.config.check()))
	c.planLanguages()
	if c.proxies, err = net.ParseProxies(c.config.TrustedProxies); err != nil {
		c.report(c.engine.source, "Config.TrustedProxies", diag.Errorf("%w.", err).Fix(`Write them as in "127.0.0.1", "10.0.0.0/8" or "unix".`))
	}
}

// planApplication plans what stands around the routes.
func (c *compiler) planApplication() {
	c.beforeRequest = c.site(nil).planEvents("BeforeRequest", c.engine.registry.beforeRequest)
	c.afterRequest = c.site(nil).planEvents("AfterRequest", c.engine.registry.afterRequest)
	c.planCatchAll()
	c.planBootstrap()
	c.planCommands()
}

func (c *compiler) tableOptions() net.TableOptions {
	return net.TableOptions{CaseInsensitive: c.config.CaseInsensitive, PathLimit: c.config.PathLimit, Base: c.basePath()}
}

// addRoutes looks at all other routes before it expands a convention, which must not be a way round their guards.
func (c *compiler) addRoutes() {
	var routes []*Route
	for _, d := range c.engine.registry.declarations {
		routes = append(routes, d.expand(c)...)
	}
	c.explicit = c.explicitRoutes(routes)
	for _, route := range routes {
		if route.isConvention() {
			c.addConvention(route)
		} else {
			c.addRoute(route)
		}
	}
}

// report keeps err, if there is one, and says whether there was.
func (c *compiler) report(source diag.Source, subject string, err error) bool {
	if err != nil {
		c.errs = append(c.errs, diag.At(source, subject, err))
	}
	return err != nil
}

// checkLeftovers looks at what no route has used, which could hide a mistake until one does.
func (c *compiler) checkLeftovers() {
	for _, router := range c.engine.registry.routers {
		c.checkUnplanned(router.settings.middleware)
		unplanned := slices.DeleteFunc(slices.Clone(router.settings.beforeAction), func(m *middleware) bool { return c.planned[m] })
		c.anySite().planEvents("BeforeAction", unplanned)
		for _, setting := range slices.Concat(router.settings.constraints, router.settings.defaults, router.settings.persistent) {
			if !c.applied[setting.key()] {
				c.report(setting.source, "", diag.Errorf("%s names @%s, which none of these routes has.", setting.call, setting.name).
					Fix("Mend the name, or remove the call."))
			}
		}
	}
	for _, named := range c.engine.registry.named {
		c.checkUnplanned(named.members)
	}
}

// inSourceOrder sorts errors by line within each file. Files keep the order in which they first appear.
func inSourceOrder(joined error) error {
	errs := diag.Split(joined)
	sourceOf := func(err error) diag.Source {
		if placed, ok := errors.AsType[*diag.Error](err); ok {
			return placed.Source
		}
		return diag.Source{}
	}
	firstSeen := map[string]int{}
	for i, err := range slices.Backward(errs) {
		firstSeen[sourceOf(err).File] = i
	}
	slices.SortStableFunc(errs, func(a, b error) int {
		left, right := sourceOf(a), sourceOf(b)
		return cmp.Or(firstSeen[left.File]-firstSeen[right.File], left.Line-right.Line)
	})
	return errors.Join(errs...)
}
