// Package container builds services from plain constructors, on top of samber/do.
//
// Each type has a slot that holds every declaration made for it, and one of them wins whatever the order of
// the calls: an override, else a provider, else a service provided straight in do, else an adopted constructor.
// The whole graph can be checked without running a constructor. Singletons and transients are published in do;
// scoped services live in a [Scope], because do never lets go of a child scope.
package container

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

var injectorType = reflect.TypeFor[do.Injector]()

// Container holds the services of one application. It is safe for concurrent use.
type Container struct {
	sequences sync.Map // It maps the key of a *Sequence to that.

	root       *do.RootScope
	scopeTypes []reflect.Type
	families   []family
	ledger     ledger

	seen       sync.Map               // reflect.Type to *Service, which is nil if nothing provides the type
	generation atomic.Uint64          // counts changes, so that a plan can tell when it is out of date
	publishing atomic.Pointer[string] // the name that the container itself is registering in do

	changing sync.Mutex // held for a whole change, including its calls into do

	mu        sync.Mutex // guards the rest; never held while do or a constructor runs
	slots     map[reflect.Type]*slot
	slotOrder []*slot
	declared  []*Service
	mistakes  []error
	foreign   map[string]*registration // what was provided straight in do, by do's name
	published map[string]publication
	answers   map[query]bool // what search has found since the last declaration
	doCalls   []func()       // run by change once mu is released
}

// New makes an empty container. The scope types are supplied by each scope's [Host]: they count as scoped,
// and providing one is a mistake.
func New(scopeTypes ...reflect.Type) *Container {
	c := &Container{
		slots:     map[reflect.Type]*slot{},
		foreign:   map[string]*registration{},
		published: map[string]publication{},
	}
	for _, t := range scopeTypes {
		if f, isFamily := reflect.TypeAssert[family](reflect.Zero(t)); isFamily {
			c.families = append(c.families, f)
		} else {
			c.scopeTypes = append(c.scopeTypes, t)
		}
	}
	c.root = do.NewWithOpts(&do.InjectorOpts{
		HookAfterRegistration: []func(*do.Scope, string){c.afterRegistration},
		HookAfterInvocation:   []func(*do.Scope, string, error){c.ledger.afterInvocation},
		HookAfterShutdown:     []func(*do.Scope, string, error){c.ledger.afterShutdown},
	})
	c.ledger.root = c.root
	injector := &Service{container: c, role: builtin, recipe: builtinRecipe(c.Injector)}
	c.slot(injectorType).provided = []*Service{injector}
	return c
}

// Injector returns the do injector beneath the container. What is provided there is injectable too.
func (c *Container) Injector() do.Injector { return c.root }

// Builtin provides a service that belongs to the framework. It counts as a singleton and is visible to
// do.Invoke, but it is never shut down or health-checked.
func Builtin[T any](c *Container, get func() T) {
	s := &Service{container: c, role: builtin, recipe: builtinRecipe(get), source: diag.Caller()}
	c.change(func() { c.declare(s) })
}

// Default is like [Builtin], but yields to any other provider of T. It is not visible to do.Invoke,
// since it would keep do.Provide from taking its name.
func Default[T any](c *Container, get func() T) {
	s := &Service{container: c, role: builtin, recipe: builtinRecipe(get), source: diag.Caller()}
	c.change(func() {
		sl := c.slot(s.typ)
		sl.standIn, c.declared = s, append(c.declared, s)
		c.settle(sl)
	})
}

// Provide declares constructors, ready values and bindings. It never panics: mistakes wait for [Container.Check].
func (c *Container) Provide(lifetime Lifetime, providers ...any) {
	c.declareAll(provided, lifetime, providers)
}

// Override replaces the providers of the same types, whether they come earlier or later. A constructor keeps
// the lifetime of what it replaces, and a value is a singleton. Of two overrides, the later wins.
func (c *Container) Override(providers ...any) {
	c.declareAll(overriding, Singleton, providers)
}

func (c *Container) declareAll(role role, lifetime Lifetime, providers []any) {
	source := diag.Caller()
	c.change(func() {
		for _, provider := range providers {
			if err := c.declareOne(role, lifetime, provider, source); err != nil {
				c.mistakes = append(c.mistakes, err.At(source))
			}
		}
	})
}

// declareOne keeps a service whose type is clear despite a mistake, so that its dependents do not report it as missing too.
func (c *Container) declareOne(role role, lifetime Lifetime, provider any, source diag.Source) *diag.Error {
	if item, ok := provider.(Item); ok && role == provided && item.key != nil {
		return c.declareItem(lifetime, item, source)
	}
	r, err := readRecipe(provider)
	if err == nil {
		err = c.checkType(r)
	}
	if err != nil {
		return err
	}
	s := &Service{container: c, role: role, recipe: r, source: source}
	defer c.declare(s)
	return s.setLifetime(lifetime)
}

func (s *Service) setLifetime(lifetime Lifetime) *diag.Error {
	switch {
	case lifetime < Singleton || lifetime > Scoped:
		return diag.Errorf("%s is provided with an unknown lifetime, %s.", s.instanceType(), lifetime)
	case s.isReady() && lifetime != Singleton:
		return diag.Errorf("a ready value of %s cannot be %s: there is only one of it.", s.instanceType(), lifetime).
			Fix("Pass a constructor, or give the value to app.Provide")
	}
	s.declaredLifetime = lifetime
	return nil
}

func (c *Container) checkType(r recipe) *diag.Error {
	switch {
	case c.isScopeType(r.typ):
		return diag.Errorf("%s cannot be provided: each request supplies its own.", r.typ).
			Fix("Wrap it in a type of your own")
	case isBare(r.typ):
		return diag.Errorf("a bare %s cannot be a service.", r.typ).Fix("%s", bareFix(r.typ))
	}
	return nil
}

func (c *Container) isScopeType(t reflect.Type) bool { return slices.Contains(c.scopeTypes, t) }

// family is a scope type that stands for many types, whose values the host fills from its request. The engine's inputs are one.
type family interface {
	IncludesType(t reflect.Type) bool
}

// isFilled reports whether the host makes values of t from its request. A provider of t comes first. It runs under mu.
func (c *Container) isFilled(t reflect.Type) bool {
	return slices.ContainsFunc(c.families, func(f family) bool { return f.IncludesType(t) }) && c.winner(t) == nil
}

// isFromRequest runs under mu.
func (c *Container) isFromRequest(t reflect.Type) bool { return c.isScopeType(t) || c.isFilled(t) }

// Lookup finds the service of a type. It takes no lock for a type that it has seen, and is false for scope types.
func (c *Container) Lookup(t reflect.Type) (*Service, bool) {
	if t == nil {
		return nil, false
	}
	if known, ok := c.seen.Load(t); ok {
		s := known.(*Service)
		return s, s != nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.winner(t)
	c.slot(t).lookedUp = true
	c.seen.Store(t, s)
	return s, s != nil
}

// Adopt finds or makes the service behind a controller or a middleware.
//
// A [Ref] gives the provided service. A value gives a private service, which is never shut down. A constructor
// gives its type's override, or the service that the same function provides; failing that, a service of its own,
// which also provides the type for as long as nothing else does. That service is scoped if it needs anything
// per-request, and a singleton otherwise.
func (c *Container) Adopt(x any) (*Service, error) {
	source := diag.Caller()
	if placed, ok := x.(diag.Placed); ok {
		x, source = placed.Value, placed.Source
	}
	if ref, ok := x.(Ref); ok {
		if s, ok := c.Lookup(ref.typ); ok {
			return s, nil
		}
		return nil, c.Unprovided(ref.typ)
	}
	r, err := readRecipe(x)
	if err != nil {
		return nil, err
	}
	s := &Service{container: c, role: adopted, recipe: r, source: source}
	if r.isReady() {
		s.instance.Store(&s.value)
		return s, nil
	}
	if err := c.checkType(r); err != nil {
		return nil, err
	}
	c.change(func() {
		if twin := c.slot(r.typ).madeBy(r); twin != nil {
			s = twin
		} else {
			c.declare(s)
		}
	})
	return s.current(), nil
}

// Checkpoint returns a function that forgets every declaration made since, with its mistakes.
// A forgotten singleton that was built is still stopped at shutdown.
func (c *Container) Checkpoint() (undo func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	declared, mistakes := len(c.declared), len(c.mistakes)
	return func() {
		c.change(func() {
			c.mistakes = c.mistakes[:min(mistakes, len(c.mistakes))]
			for i := len(c.declared) - 1; i >= declared; i-- {
				c.forget(i)
			}
		})
	}
}

// Services lists the services in force, in order of declaration. Those provided straight in do come last,
// and only once something has asked for them.
func (c *Container) Services() []*Service {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.inForce()
}

func (c *Container) inForce() []*Service {
	var services []*Service
	listed := map[*Service]bool{}
	add := func(s *Service) {
		if s = s.current(); !listed[s] {
			listed[s] = true
			services = append(services, s)
		}
	}
	for _, s := range c.declared {
		if s.element == nil || len(c.slot(reflect.SliceOf(s.element)).overrides) == 0 { // an item goes with its list
			add(s)
		}
	}
	for _, slot := range c.slotOrder {
		if slot.foreign != nil {
			add(slot.foreign)
		}
	}
	return services
}

// change edits the declarations, then brings do up to date. Calls into do wait until mu is released, as they
// run hooks and may wait for a constructor that is looking something up.
func (c *Container) change(edit func()) {
	c.changing.Lock()
	defer c.changing.Unlock()
	c.mu.Lock()
	edit()
	c.generation.Add(1)
	calls := c.doCalls
	c.doCalls = nil
	c.mu.Unlock()
	for _, call := range calls {
		call()
	}
}
