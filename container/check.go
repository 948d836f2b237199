package container

import (
	"errors"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// Check reports every mistake in the declarations, each with its source line, and runs no constructor. It leaves
// out the missing dependencies of the used services and of all that they depend on: call [Service.Missing] for
// those.
func (c *Container) Check(used ...*Service) error {
	var errs []error
	c.change(func() {
		errs = c.check(used)
		for _, sl := range c.slotOrder {
			c.publish(sl, true)
		}
	})
	return diag.Join(errs...)
}

// The rest of this file runs with Container.mu held.

func (c *Container) check(used []*Service) []error {
	reached := visited{}
	for _, s := range used {
		if s != nil {
			c.walk(s.current(), reached, nil, func([]*Service) bool { return true })
		}
	}
	errs := slices.Clone(c.mistakes)
	for _, s := range c.declared {
		errs = append(errs, c.checkDuplicate(s), c.checkUnusedOverride(s))
	}
	services := c.activeServices()
	errs = append(errs, c.cycles(services...)...)
	for _, s := range services {
		errs = append(errs, c.checkFinish(s), c.checkCaptives(s))
		for _, need := range s.needs {
			if !reached[s] && c.isMissing(need) {
				errs = append(errs, c.unprovided(s.name+" ", need, nil).At(s.source))
			}
		}
	}
	return errs
}

// checkDuplicate returns an error if s provides a type that something else provides too.
func (c *Container) checkDuplicate(s *Service) error {
	const fix = "Remove one of them, or replace it with app.Override"
	sl := c.slot(s.typ)
	providers := slices.Concat(sl.provided, sl.lists[:min(len(sl.lists), 1)])
	if !slices.Contains(providers, s) {
		return nil
	}
	first := providers[0]
	if first == s {
		if sl.foreign == nil {
			return nil
		}
		first = sl.foreign
	}
	if s.role == builtin {
		s, first = first, s
	}
	if first.role == builtin {
		return diag.Errorf("%s is provided twice: by %s, and by the framework, which always provides it.", s.typ, s.name).
			Fix("Remove this one, or pass it to app.Override").At(s.source)
	}
	return diag.Errorf("%s is provided twice: by %s here, and by %s (%s).", s.typ, s.name, first.name, first.source).
		Fix(fix).At(s.source)
}

// checkUnusedOverride returns an error if s overrides a type that nothing provides or asks for. The usual cause is
// a fake that is passed under its own type, where its interface was meant.
func (c *Container) checkUnusedOverride(s *Service) error {
	sl := c.slot(s.typ)
	needsIt := func(other *Service) bool { return slices.Contains(other.needs, s.typ) }
	isProvided := sl.original() != nil || sl.fallback != nil
	if s.role != overriding || isProvided || sl.lookedUp || slices.ContainsFunc(c.declared, needsIt) {
		return nil
	}
	meant := "T"
	for _, other := range c.slotOrder {
		if other != sl && other.typ.Kind() == reflect.Interface && other.original() != nil && s.typ.Implements(other.typ) {
			meant = other.typ.String()
			break
		}
	}
	return diag.Errorf("the override of %s has no effect: nothing provides that type, and nothing asks for it.", s.typ).
		Fix("Name the type that it replaces: app.Override(flight.As[%s](...))", meant).At(s.source)
}

// checkFinish returns an error if s has a finish function but is not scoped.
func (c *Container) checkFinish(s *Service) error {
	if !s.hasFinish || c.lifetime(s) == Scoped {
		return nil
	}
	return diag.Errorf("%s returns a finish function, but only a scoped service has one, and this is a %s.", s.name, c.lifetime(s)).
		Fix("Use app.ProvideScoped, or drop that function and give %s a Close method", s.instanceType()).At(s.source)
}

// checkCaptives returns an error for each captive dependency of a singleton: a per-request value that it needs,
// directly or through transients, and would keep beyond the end of the request.
func (c *Container) checkCaptives(s *Service) error {
	if c.lifetime(s) != Singleton {
		return nil
	}
	var errs []error
	c.walk(s, visited{}, nil, func(path []*Service) bool {
		last := path[len(path)-1]
		if last != s && (c.lifetime(last) != Transient || !c.perRequest(last)) {
			return false
		}
		for _, need := range last.needs {
			dependency := c.winner(need)
			if c.isFromRequest(need) || dependency != nil && c.lifetime(dependency) == Scoped {
				errs = append(errs, diag.Errorf("the singleton %s needs %s%s, which is scoped to one request.", s.label(), diag.TypeName(need), through(path[1:])).
					Fix("Provide %s with app.ProvideScoped, or pass %s to its methods", s.instanceType(), diag.TypeName(need)).At(s.source))
			}
		}
		return true
	})
	return errors.Join(errs...)
}
