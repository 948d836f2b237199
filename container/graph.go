package container

// The dependency graph is not stored. Its nodes are the services, and the edges of a service lead to the current
// winner of each type that its constructor needs. What building a service requires from the graph is computed
// once, and cached in a plan until the container changes.

import (
	"reflect"
	"strings"

	"github.com/flight/flight/internal/calling/invoke"
	"github.com/flight/flight/internal/common/diag"
)

// plan holds what is needed to build one service. It is valid for one generation of the container.
type plan struct {
	generation  uint64
	lifetime    Lifetime
	perRequest  bool
	constructor invoke.Func
	converts    bool       // whether the constructor's result must be converted to the service's non-interface type
	arguments   []argument // the arguments, in the order in which they are made
	own         *Sequence  // the sequence that builds just this service, if it is per-request
	err         error      // the reason why the service must not be built, or nil
}

// argument says where one argument of a constructor comes from.
// If service is nil and no flag is set, nothing provides it.
type argument struct {
	of         *Service // the service whose constructor takes it, or nil
	position   int
	t          reflect.Type
	service    *Service // the service that provides it, or nil
	isInjector bool     // It is do's injector.
	isSupplied bool     // It is a scope type, which the host supplies.
	isFilled   bool     // It is an input, which the host fills.
}

// plan returns the service's plan, and makes a new one if the container has changed.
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
		p.err = c.cycles(s)[0]
	} else {
		p.err = diag.Join(c.checkFinish(s), c.checkCaptives(s))
	}
	s.lastPlan.Store(p)
	return p
}

// The rest of this file runs with Container.mu held.

type visited map[*Service]bool

// first marks s as visited, and reports whether this is its first visit. It reports false for nil.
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

// sortInputsLast moves the arguments that depend on the client's input to the end, so that an unauthenticated
// client gets 401 rather than 400 or 404.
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

// fixedLifetime returns the lifetime that was declared for s, or for the service that s overrides. It reports
// false if the lifetime must instead be inferred from what the constructor needs.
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

// walk calls visit once for s and for each service that s depends on, directly or not. The path leads from s to
// the visited service, and includes both. If visit returns false, the dependencies of that service are skipped.
func (c *Container) walk(s *Service, seen visited, path []*Service, visit func(path []*Service) (descend bool)) {
	if !seen.first(s) {
		return
	}
	path = append(path, s)
	if visit(path) {
		for _, need := range s.needs {
			c.walk(c.winner(need), seen, path, visit)
		}
	}
}

// cycles returns an error for each dependency cycle that is reachable from the services. A cycle shows as a
// dependency that is already in the path.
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

// through formats the constructors that lead to a dependency, as in " (through NewOrders, NewRepo)".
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
