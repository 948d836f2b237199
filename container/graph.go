package container

import (
	"reflect"
	"strings"

	"github.com/flight/flight/internal/calling/invoke"
	"github.com/flight/flight/internal/common/diag"
)

// plan is what the graph says of one service, worked out once for each generation of the container.
type plan struct {
	generation  uint64
	lifetime    Lifetime
	perRequest  bool
	constructor invoke.Func
	converts    bool       // The constructor's result must be converted to the service's type, which is no interface.
	arguments   []argument // in the order in which they are made
	own         *Sequence  // It builds the service by itself, if that is per-request.
	fault       error      // why the service must not be built
}

// argument says where one argument of a constructor comes from. With none of these, nothing provides it.
type argument struct {
	of                               *Service // The service whose constructor takes it, if any.
	position                         int
	t                                reflect.Type
	service                          *Service
	isInjector, isSupplied, isFilled bool
}

func (s *Service) plan() *plan {
	if p := s.lastPlan.Load(); p != nil && p.generation == s.container.generation.Load() {
		return p
	}
	s.container.mu.Lock()
	defer s.container.mu.Unlock()
	return s.lockedPlan()
}

// lockedPlan is plan for a caller that holds Container.mu.
func (s *Service) lockedPlan() *plan {
	c := s.container
	if p := s.lastPlan.Load(); p != nil && p.generation == c.generation.Load() {
		return p
	}
	p := &plan{generation: c.generation.Load(), lifetime: c.lifetime(s), perRequest: c.perRequest(s), own: c.Sequence(nil, s)}
	p.arguments = c.argumentsOf(s)
	if s.constructor.IsValid() {
		p.constructor = invoke.New(s.constructor, len(s.needs), s.constructor.Type().NumOut() > 1)
		p.converts = s.constructor.Type().Out(0) != s.instanceType() && s.instanceType().Kind() != reflect.Interface
	}
	if c.reachesCycle(s) {
		p.fault = c.cycles(s)[0]
	} else {
		p.fault = diag.Join(c.strayFinish(s), c.captives(s))
	}
	s.lastPlan.Store(p)
	return p
}

// The rest of this file runs under Container.mu.

type visited map[*Service]bool

// first marks s, and tells whether it was unmarked.
func (v visited) first(s *Service) bool {
	if s == nil || v[s] {
		return false
	}
	v[s] = true
	return true
}

func (c *Container) argumentsOf(s *Service) (arguments []argument) {
	for i, need := range s.needs {
		arg := argument{of: s, position: i, t: need, service: c.winner(need), isSupplied: c.isScopeType(need), isFilled: c.isFilled(need)}
		arg.isInjector = need == injectorType && arg.service.role == builtin
		arguments = append(arguments, arg)
	}
	c.sortInputsLast(arguments)
	return arguments
}

// sortInputsLast puts those that depend on the client's input last, so that an unauthenticated client gets 401 rather than 400 or 404.
func (c *Container) sortInputsLast(arguments []argument) {
	var early, late []argument
	for _, arg := range arguments {
		if arg.isFilled || c.readsInput(arg.service) {
			late = append(late, arg)
		} else {
			early = append(early, arg)
		}
	}
	copy(arguments, append(early, late...))
}

// fixedLifetime is false where the lifetime has to be inferred from what the constructor needs.
func (c *Container) fixedLifetime(s *Service) (Lifetime, bool) {
	switch {
	case s.isReady():
		return Singleton, true
	case s.role == overriding:
		if original := c.slot(s.typ).original(); original != nil {
			return c.fixedLifetime(original)
		}
		return Singleton, false
	}
	return s.declaredLifetime, s.role != adopted
}

func (c *Container) lifetime(s *Service) Lifetime {
	lifetime, fixed := c.fixedLifetime(s)
	if !fixed && c.perRequest(s) {
		return Scoped
	}
	return lifetime
}

// walk visits each service that s reaches, once. The path leads from s to the service, both included.
func (c *Container) walk(s *Service, seen visited, path []*Service, visit func(path []*Service) (descend bool)) {
	if !seen.first(s) {
		return
	}
	if path = append(path, s); visit(path) {
		for _, need := range s.needs {
			c.walk(c.winner(need), seen, path, visit)
		}
	}
}

// cycles finds the cycles that the services reach: each is a need that points back into the path.
func (c *Container) cycles(services ...*Service) []error {
	var errs []error
	seen := visited{}
	depths := map[*Service]int{} // A service that is still in the path is at this position.
	for _, s := range services {
		c.walk(s, seen, nil, func(path []*Service) bool {
			last := path[len(path)-1]
			depths[last] = len(path) - 1
			for _, need := range last.needs {
				dependency := c.winner(need)
				if start := depths[dependency]; start < len(path) && path[start] == dependency {
					errs = append(errs, cycleError(path[start:]))
				}
			}
			return true
		})
	}
	return errs
}

func cycleError(cycle []*Service) error {
	var text strings.Builder
	for _, s := range cycle {
		text.WriteString(s.label() + " -> ")
	}
	return diag.Errorf("dependency cycle: %s%s.", text.String(), diag.TypeName(cycle[0].typ)).
		Fix("Move what they share into a service of its own").At(cycle[0].source)
}

// through words the constructors on the way to a need.
func through(path []*Service) string {
	if len(path) == 0 {
		return ""
	}
	names := make([]string, len(path))
	for i, s := range path {
		names[i] = s.name
	}
	return " (through " + strings.Join(names, ", ") + ")"
}
