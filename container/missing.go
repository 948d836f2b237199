package container

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Missing returns an error for each type that the service depends on, directly or not, and that nothing provides.
// The errors have no source line, and are written to follow a function's name: "needs *sql.DB (through NewOrders),
// which nothing provides."
func (s *Service) Missing() error {
	c := s.container
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.reaches(askMissing, s.current()) {
		return nil
	}
	var errs []error
	reported := map[reflect.Type]bool{}
	c.walk(s.current(), visited{}, nil, func(path []*Service) bool {
		for _, need := range path[len(path)-1].needs {
			if c.isMissing(need) && !reported[need] {
				reported[need] = true
				errs = append(errs, c.unprovided("", need, path))
			}
		}
		return true
	})
	return errors.Join(errs...)
}

// Unprovided returns the error for a type that [Container.Lookup] did not find, in the same form as
// [Service.Missing].
func (c *Container) Unprovided(t reflect.Type) error {
	switch {
	case t == nil:
		return diag.Errorf("needs a service, but names no type.").Fix("Use flight.Of[T]()")
	case c.isScopeType(t):
		return diag.Errorf("needs %s, which is not a service: each request supplies its own.", t).
			Fix("Take it as a parameter of a handler or of a scoped constructor")
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.unprovided("", t, nil)
}

// The rest of this file runs with Container.mu held.

func (c *Container) isMissing(t reflect.Type) bool { return !c.isFromRequest(t) && c.winner(t) == nil }

func (c *Container) unprovided(subject string, t reflect.Type, path []*Service) *diag.Error {
	return diag.Errorf("%sneeds %s%s, which nothing provides.", subject, t, through(path)).Fix("%s", c.howToProvide(t))
}

// howToProvide returns the advice for a missing type. It points out near misses, such as a T where *T is provided.
func (c *Container) howToProvide(t reflect.Type) string {
	if isBare(t) {
		return bareFix(t)
	}
	for _, part := range c.scopeTypes {
		if isPointerTo(part, t) || isPointerTo(t, part) {
			// Reflection reports the name in package engine, but most programs use its alias in package flight.
			return fmt.Sprintf("Ask for %s, which each request supplies", strings.Replace(part.String(), "*engine.", "*flight.", 1))
		}
	}
	fix := fmt.Sprintf("Add app.Provide(<a constructor of %s>)", t)
	if t.Kind() == reflect.Slice {
		fix += fmt.Sprintf("\nOr add its items one by one: app.Provide(flight.Into[%s](...))", t.Elem())
	}
	for _, s := range c.activeServices() {
		switch {
		case t.Kind() == reflect.Interface && t.NumMethod() > 0 && s.typ.Implements(t) && s.role != builtin:
			fix += fmt.Sprintf("\n%s implements it: provide that as flight.As[%s](%s)", s.typ, t, s.providerText())
		case isPointerTo(s.typ, t) || isPointerTo(t, s.typ):
			fix += fmt.Sprintf("\n%s is provided, and differs only by a pointer: ask for that instead", s.typ)
		}
	}
	return fix
}

func isPointerTo(pointer, t reflect.Type) bool {
	return pointer.Kind() == reflect.Pointer && pointer.Elem() == t
}

// providerText returns the provider as the user would write it in a call.
func (s *Service) providerText() string {
	if s.constructor.IsValid() {
		return s.name
	}
	return "..."
}
