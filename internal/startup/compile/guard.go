package compile

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// guards returns the services that RequireGuard names for the route. A function that has no route of its own may run for any.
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

// checkGuards holds each route to the calls of RequireGuard around it. It runs when the engine's own hooks are planned.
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
		target.Info.Guard, target.Info.Public = strings.Join(guards, ", "), set.Public != nil && len(set.Required) == 0
	}
}

func (c *compiler) checkGuardServices(refs []container.Ref) error {
	if len(refs) == 0 {
		return diag.Errorf("it names no service.").Fix("Name the one that refuses strangers: RequireGuard(flight.Of[*User]())")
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

// guardsOf names the service by which a route meets each requirement.
func (c *compiler) guardsOf(route *Route, set declare.Settings) (names []string, err error) {
	if len(set.Required) == 0 {
		return nil, nil
	}
	route.Endpoint.IsGuarded = true
	built := c.builtFor(slices.Concat(c.opening.ahead, c.Shared.ahead, route.Needs.ahead))
	for _, required := range set.Required {
		accepted := c.typesOf(required.Value)
		met := slices.IndexFunc(accepted, func(t reflect.Type) bool { return built[t] })
		switch {
		case met >= 0 && !slices.Contains(names, accepted[met].String()):
			names = append(names, accepted[met].String())
		case met < 0 && len(accepted) > 0 && !route.isBroken: // else its own mistake has been reported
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
	case len(declared.Fixed) > 0: // another route to the action would leave the convention's as it is
		return err.Fix("Take a %s in %s or in middleware, or declare its controller and a convention for it in a group that says .Public().", names[0], route.Handler.Name)
	case declared.Fixed != nil:
		return err.Fix("Take a %s in %s or in middleware, or declare a route to it that says .Public().", names[0], route.Handler.Name)
	}
	return err.Fix("Take a %s in the handler or in middleware, or say .Public().", names[0])
}

// original describes a service as it is without Override. One that was overridden before it was provided passes for scoped.
func (c *compiler) original(service *container.Service) declare.Original {
	if !slices.Contains(c.Registry.Overrides, service.Source()) {
		return declare.Original{Lifetime: service.Lifetime(), Needs: service.Needs()}
	}
	if original, isKnown := c.Registry.Originals[service.Type()]; isKnown {
		return original
	}
	return declare.Original{Lifetime: container.Scoped, Needs: service.Needs()}
}

// builtFor returns the types of the provided services that each request builds for some services.
func (c *compiler) builtFor(services []*container.Service) map[reflect.Type]bool {
	types := map[reflect.Type]bool{}
	for len(services) > 0 {
		service := services[0]
		services = services[1:]
		original := c.original(service)
		if original.Lifetime == container.Singleton {
			continue // what it needs is built once
		}
		// Middleware or a controller may be another service of a provided type.
		if provided, ok := c.Services.Lookup(service.Type()); ok && provided.Source() == service.Source() && provided.Name() == service.Name() {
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
