package compile

// RequireGuard names scoped or transient services, such as *User, whose constructors can refuse a request.
// A route meets the requirement if one of them is certain to be built before its handler runs: the handler,
// its middleware or a BeforeRequest function takes the service, directly or through other services that are
// built for each request. Each call of RequireGuard around a route must be met.

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// guards returns the services that RequireGuard names for the route. A function without a route may run for any
// route, so it gets the guards of all groups.
func (p planner) guards() []container.Ref {
	if route := p.declared(); route != nil {
		return guardsIn(route.Effective())
	}
	return p.allGuards
}

// guardsOfGroups returns each service that some group requires, once.
func guardsOfGroups(groups []*declare.Group) (refs []container.Ref) {
	isListed := map[container.Ref]bool{}
	for _, group := range groups {
		for _, ref := range guardsIn(group.Settings) {
			if !isListed[ref] {
				isListed[ref] = true
				refs = append(refs, ref)
			}
		}
	}
	return refs
}

func guardsIn(set declare.Settings) (refs []container.Ref) {
	for _, required := range set.Required {
		refs = append(refs, required.Value...)
	}
	return refs
}

// checkGuards checks each route against the calls of RequireGuard around it. It must run after the BeforeRequest
// functions have been planned.
func (c *compiler) checkGuards() {
	for _, group := range c.Registry.Groups {
		for _, required := range group.Settings.Required {
			c.report.Add(required.Source, "RequireGuard", c.checkGuardServices(required.Value))
		}
	}
	for _, route := range slices.Concat(c.Routes, c.Statics) {
		set, target := route.Declared.Effective(), route.Endpoint.Route
		guards, err := c.guardsOf(route, set)
		c.report.Add(route.Declared.Source, target.Label, err)
		target.Info.Guard = strings.Join(guards, ", ")
		target.Info.Public = set.Public != nil && len(set.Required) == 0
	}
}

func (c *compiler) checkGuardServices(refs []container.Ref) error {
	if len(refs) == 0 {
		return diag.Errorf("it names no service.").Fix("Name the one that refuses unauthenticated clients: RequireGuard(flight.Of[*User]())")
	}
	for _, ref := range refs {
		service, err := c.Services.Adopt(ref)
		if err != nil {
			return err
		}
		if c.original(service).Lifetime == container.Singleton {
			return diag.Errorf("%s is a singleton, which cannot refuse a request.", service.Type()).Fix("Provide it with app.ProvideScoped.")
		}
	}
	return nil
}

// guardsOf returns the names of the services by which a route meets its requirements, or an error for the first
// one that it does not meet. It marks the endpoint as guarded if there are any requirements.
func (c *compiler) guardsOf(route *Route, set declare.Settings) (names []string, err error) {
	if len(set.Required) == 0 {
		return nil, nil
	}
	route.Endpoint.IsGuarded = true
	built := c.builtFor(slices.Concat(c.beforeRequest.ahead, c.Shared.ahead, route.Needs.ahead))
	for _, required := range set.Required {
		accepted := c.typesOf(required.Value)
		met := slices.IndexFunc(accepted, func(t reflect.Type) bool { return built[t] })
		switch {
		case met >= 0 && !slices.Contains(names, accepted[met].String()):
			names = append(names, accepted[met].String())
		case met < 0 && len(accepted) > 0 && !route.isBroken: // A broken route has already been reported.
			return names, unguarded(route, accepted, required.Source)
		}
	}
	return names, nil
}

func (c *compiler) typesOf(refs []container.Ref) (types []reflect.Type) {
	for _, ref := range refs {
		if service, err := c.Services.Adopt(ref); err == nil {
			types = append(types, service.Type())
		}
	}
	return types
}

// unguarded returns the error for a route that builds none of the accepted guards, with a fix that suits the
// kind of route.
func unguarded(route *Route, accepted []reflect.Type, required diag.Source) error {
	var names []string
	for _, t := range accepted {
		names = append(names, t.String())
	}
	err := diag.Errorf("nothing builds %s before its handler, as RequireGuard (%s) asks.", strings.Join(names, " or "), required)
	switch declared := route.Declared; {
	case declared == nil:
		return err.Fix("Take a %s in the action, or in its controller's middleware.", names[0])
	case strings.Contains(diag.FullName(declared.Handler), "/flight/engine/openapi"):
		return err.Fix("Add app.Use(func(%s) {}), which guards public routes too, or set Public in openapi.Options.", names[0])
	case declared.IsPrefix:
		return err.Fix("Declare the files in a group with the middleware func(%s) {}, or say .Public().", names[0])
	case declared.IsMount() || route.Redirect != nil:
		return err.Fix("Add .Use(func(%s) {}), or say .Public().", names[0])
	case declared.Resource != nil:
		return err.Fix("Take a %s in %s or in middleware, or say .Route(<its action>).Public().", names[0], route.Handler.Name)
	case len(declared.Fixed) > 0: // Declaring another route to the action would not change the convention's.
		return err.Fix("Take a %s in %s or in middleware, or declare its controller and a convention for it in a group that says .Public().", names[0], route.Handler.Name)
	case declared.Fixed != nil:
		return err.Fix("Take a %s in %s or in middleware, or declare a route to it that says .Public().", names[0], route.Handler.Name)
	}
	return err.Fix("Take a %s in the handler or in middleware, or say .Public().", names[0])
}

// original describes a service as it would be without Override. One that was overridden before it was provided
// counts as scoped.
func (c *compiler) original(service *container.Service) declare.Original {
	if !slices.Contains(c.Registry.Overrides, service.Source()) {
		return declare.Original{Lifetime: service.Lifetime(), Needs: service.Needs()}
	}
	if original, isKnown := c.Registry.Originals[service.Type()]; isKnown {
		return original
	}
	return declare.Original{Lifetime: container.Scoped, Needs: service.Needs()}
}

// builtFor returns the types of the provided services that are built in every request that needs the given
// services.
func (c *compiler) builtFor(services []*container.Service) map[reflect.Type]bool {
	types := map[reflect.Type]bool{}
	for len(services) > 0 {
		service := services[0]
		services = services[1:]
		original := c.original(service)
		if original.Lifetime == container.Singleton {
			continue // Its dependencies are built once, and not for each request.
		}
		// Middleware or a controller may have the type of a provided service without being that service.
		provided, ok := c.Services.Lookup(service.Type())
		if ok && provided.Source() == service.Source() && provided.Name() == service.Name() {
			if types[service.Type()] {
				continue
			}
			types[service.Type()] = true
		}
		for _, t := range original.Needs {
			if need, ok := c.Services.Lookup(t); ok {
				services = append(services, need)
			}
		}
	}
	return types
}
