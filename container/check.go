package container

import (
	"errors"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/common/diag"
)

// Check reports every mistake in the declarations, each with its source, and runs no constructor.
// It leaves out the missing dependencies of whatever the used services reach: ask [Service.Missing] for those.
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

func (c *Container) check(used []*Service) []error {
	reached := visited{}
	for _, s := range used {
		if s != nil {
			c.walk(s.current(), reached, nil, func([]*Service) bool { return true })
		}
	}
	errs := slices.Clone(c.mistakes)
	for _, s := range c.declared {
		errs = append(errs, c.doubled(s), c.idleOverride(s))
	}
	services := c.inForce()
	errs = append(errs, c.cycles(services...)...)
	for _, s := range services {
		errs = append(errs, c.strayFinish(s), c.captives(s))
		for _, need := range s.needs {
			if !reached[s] && c.isMissing(need) {
				errs = append(errs, c.unprovided(s.name+" ", need, nil).At(s.source))
			}
		}
	}
	return errs
}

func (c *Container) doubled(s *Service) error {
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

// idleOverride catches the usual slip of overriding with a fake's own type, where the interface was meant.
func (c *Container) idleOverride(s *Service) error {
	sl := c.slot(s.typ)
	needsIt := func(other *Service) bool { return slices.Contains(other.needs, s.typ) }
	if s.role != overriding || sl.original() != nil || sl.standIn != nil || sl.lookedUp || slices.ContainsFunc(c.declared, needsIt) {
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

func (c *Container) strayFinish(s *Service) error {
	if !s.hasFinish || c.lifetime(s) == Scoped {
		return nil
	}
	return diag.Errorf("%s returns a finish function, but only a scoped service has one, and this is a %s.", s.name, c.lifetime(s)).
		Fix("Use app.ProvideScoped, or drop that function and give %s a Close method", s.instanceType()).At(s.source)
}

// captives finds what a singleton would keep beyond the request that it belongs to.
func (c *Container) captives(s *Service) error {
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
			if dependency := c.winner(need); c.isFromRequest(need) || dependency != nil && c.lifetime(dependency) == Scoped {
				errs = append(errs, diag.Errorf("the singleton %s needs %s%s, which is scoped to one request.", s.label(), diag.TypeName(need), through(path[1:])).
					Fix("Provide %s with app.ProvideScoped, or pass %s to its methods", s.instanceType(), diag.TypeName(need)).At(s.source))
			}
		}
		return true
	})
	return errors.Join(errs...)
}
