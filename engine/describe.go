package engine

import (
	"cmp"
	"errors"
	"net/http"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/catalog"
	"github.com/flight/flight/internal/diag"
)

// Status sets the route's status of success, such as 201, which the handler can still change.
func (r *Route) Status(code int) *Route {
	r.status = code
	r.checkStatus(code, http.StatusOK, 399)
	return r
}

// Summary says what the route does, for its OpenAPI description.
func (r *Route) Summary(text string) *Route {
	r.router.registration.change()
	r.summary = text
	return r
}

// Errors lists statuses with which the route can fail, for its OpenAPI description.
func (r *Route) Errors(codes ...int) *Route {
	r.errors = append(r.errors, codes...)
	for _, code := range codes {
		r.checkStatus(code, http.StatusBadRequest, 599)
	}
	return r
}

func (r *Route) checkStatus(code, least, most int) {
	if source := r.router.registration.change(); code < least || code > most {
		r.router.registration.mistake(diag.Errorf("the status %d does not belong here.", code).Fix("Use one from %d to %d.", least, most).At(source))
	}
}

// Security names the schemes of which a client needs one, for the OpenAPI description. It guards nothing.
func (r *Route) Security(schemes ...string) *Route {
	r.settings.security = declare(r.router.registration, slices.Clone(schemes))
	return r
}

// Security is [Route.Security] for the group's routes.
func (r *Router) Security(schemes ...string) *Router {
	r.settings.security = declare(r.registration, slices.Clone(schemes))
	return r
}

// Hide leaves the route out of the OpenAPI description. It is still served.
func (r *Route) Hide() *Route {
	r.settings.hidden = declare(r.router.registration, true)
	return r
}

// Hide is [Route.Hide] for the group's routes.
func (r *Router) Hide() *Router {
	r.settings.hidden = declare(r.registration, true)
	return r
}

func withStatus(code int, run Handler) Handler {
	return func(c *Context) error {
		c.Status(code)
		return run(c)
	}
}

func (e *Engine) addCheck(check func(*catalog.Catalog) error) {
	e.registry.checks = append(e.registry.checks, declare(e.registration, check))
}

// runChecks places a mistake that names no line at the call that has added its check.
func (c *compiler) runChecks() error {
	var errs []error
	for _, check := range c.engine.registry.checks {
		for _, err := range diag.Split(check.value(c.describe())) {
			if placed, ok := errors.AsType[*diag.Error](err); !ok || placed.Source == (diag.Source{}) {
				err = diag.At(check.source, "", err)
			}
			errs = append(errs, err)
		}
	}
	return diag.Join(errs...)
}

func (p *program) describe() *catalog.Catalog {
	described := &catalog.Catalog{Name: cmp.Or(p.config.Name, p.config.ID), Version: p.config.Version, Base: p.base, Mistakes: p.mistakes}
	described.Provides = func(t reflect.Type) bool {
		_, ok := p.engine.services.Lookup(t)
		return ok
	}
	shared := p.engineNeeds()
	for _, end := range p.endpoints {
		set := end.route.router.inherited().inside(end.route.settings)
		if _, isMount := end.route.handler.(mounted); !isMount && end.rule == nil && set.hidden == nil {
			described.Routes = append(described.Routes, p.describeEndpoint(end, shared, valueOf(set.security)))
		}
	}
	return described
}

// engineNeeds gives the inputs and services of the engine's own middleware, which no endpoint records.
// It plans copies, because Update may be planning the originals.
func (p *program) engineNeeds() *endpoint {
	needs := &endpoint{pattern: noParams}
	dry := newCompiler(&program{engine: p.engine, config: p.config, binder: p.binder})
	for _, m := range dry.resolveNames(p.engine.settings.middleware, nil) {
		copied := &middleware{receiver: receiver{value: m.value, source: m.source}}
		if _, isReference := m.value.(container.Ref); !isReference {
			copied.service = m.service
		}
		_, _ = dry.site(needs).planLayer(copied) // compiling has reported its mistakes
	}
	return needs
}

func (p *program) describeEndpoint(end, shared *endpoint, security []string) catalog.Route {
	route, act := end.route, end.action
	described := catalog.Route{
		Pattern: end.pattern, Name: cmp.Or(end.info.Alias, end.info.Action), Tag: route.tag(), Summary: route.summary, Source: route.source,
		ParamTypes: act.paramTypes, Inputs: slices.Concat(shared.inputs, end.inputs),
		Services: p.allNeeds(slices.Concat(shared.services, end.services), nil),
		Result:   act.result, Row: rowType(act.result), IsEvents: act.hasEvents, MayPass: act.mayPass,
		Status: cmp.Or(route.status, http.StatusOK), Errors: route.errors, Security: security, HasOwnErrors: end.onError != nil,
	}
	switch {
	case end.redirector != nil:
		described.Status = end.redirector.status
	case route.stream != nil && route.stream.status != 0:
		described.Status = route.stream.status
	}
	if act.result == boolType || len(end.afterAction) > 0 { // what is sent is not known by its type
		described.Result, described.Row = nil, nil
	}
	return described
}

func (r *Route) tag() string {
	switch {
	case r.resource != nil:
		return r.resource.collection()
	case r.action != nil:
		return path.Dir(r.action.name)
	}
	return strings.TrimSuffix(r.router.namespace(), "/")
}

// allNeeds adds to found the types of some services, and of all that they need.
func (p *program) allNeeds(services []*container.Service, found []reflect.Type) []reflect.Type {
	for _, service := range services {
		if slices.Contains(found, service.Type()) {
			continue
		}
		found = append(found, service.Type())
		for _, t := range service.Needs() {
			if need, ok := p.engine.services.Lookup(t); ok {
				found = p.allNeeds([]*container.Service{need}, found)
			}
		}
	}
	return found
}
