// Package container builds services from plain constructors, on top of the samber/do library ("do" below).
//
// A constructor's parameters are the services that it needs, and its first result is the service that it provides:
//
//	c := container.New()
//	c.Provide(container.Singleton, OpenDB) // func() (*sql.DB, error)
//	c.Provide(container.Scoped, BeginTx)   // func(*sql.DB) (*sql.Tx, func(error) error, error)
//	err := c.Check()
//
// [Container.Check] checks the whole graph without running a constructor. [Container.Lookup] finds a [Service],
// and [Service.Get] builds it. A scoped constructor may also return a finish function, as BeginTx does.
// [Scope.Finish] calls it with the outcome of the request, so that it can commit or roll back.
//
// A type may be declared several times. Whatever the order of the calls, an override wins over a provider, which
// wins over a service registered directly with do, which wins over an adopted constructor.
//
// Singletons and transients are registered with do as well. Scoped services are kept in a [Scope] instead, because
// do never frees a child scope.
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
	sequences sync.Map // Sequence.key to *Sequence

	root       *do.RootScope
	scopeTypes []reflect.Type
	families   []family
	tracker    tracker

	// seen caches the results of Lookup. It maps a reflect.Type to a *Service, which is nil if nothing provides the type.
	seen sync.Map
	// generation counts changes. A plan that was made for an earlier generation is out of date.
	generation atomic.Uint64
	// publishing is the name that the container itself is registering with do, or nil.
	// It lets afterRegistration tell that registration from one by the user.
	publishing atomic.Pointer[string]

	// changing is held for a whole change, including its calls into do. It is taken before mu.
	changing sync.Mutex

	// mu guards the fields below, and the slots. It is never held while do or a constructor runs.
	mu        sync.Mutex
	slots     map[reflect.Type]*slot
	slotOrder []*slot                  // the slots in order of creation
	declared  []*Service               // the services in order of declaration
	mistakes  []error                  // invalid declarations, for Check to report
	foreign   map[string]*registration // the user's own registrations with do, by do's name
	published map[string]publication   // the container's registrations with do, by do's name
	answers   map[query]bool           // the results of search since the last declaration
	doCalls   []func()                 // calls into do, which change makes after it unlocks mu
}

// New returns an empty container. The scope types are those that each scope's [Host] supplies, such as the
// request. They count as scoped, and providing one is a mistake.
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
		HookAfterInvocation:   []func(*do.Scope, string, error){c.tracker.afterInvocation},
		HookAfterShutdown:     []func(*do.Scope, string, error){c.tracker.afterShutdown},
	})
	c.tracker.root = c.root
	injector := &Service{container: c, role: builtin, recipe: builtinRecipe(c.Injector)}
	c.slot(injectorType).provided = []*Service{injector}
	return c
}

// Injector returns the underlying do injector. Services that are registered with it can be injected too.
func (c *Container) Injector() do.Injector { return c.root }

// Builtin provides a service that belongs to the framework. It counts as a singleton and is visible to
// do.Invoke, but it is never shut down or health-checked.
func Builtin[T any](c *Container, get func() T) {
	s := &Service{container: c, role: builtin, recipe: builtinRecipe(get), source: diag.Caller()}
	c.change(func() { c.declare(s) })
}

// Default is like [Builtin], but any other provider of T takes precedence. The service is not visible to
// do.Invoke, since registering it would keep do.Provide from using its name.
func Default[T any](c *Container, get func() T) {
	s := &Service{container: c, role: builtin, recipe: builtinRecipe(get), source: diag.Caller()}
	c.change(func() {
		sl := c.slot(s.typ)
		sl.fallback = s
		c.declared = append(c.declared, s)
		c.refresh(sl)
	})
}

// Provide declares constructors, ready values and bindings. It never panics: [Container.Check] reports any
// mistakes.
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

// declareOne declares one provider, and returns the mistake in it, if any. A service with an invalid lifetime is
// still declared, so that its dependents do not also report it as missing. The caller must hold c.mu.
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
	err = s.setLifetime(lifetime)
	c.declare(s)
	return err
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

// checkType returns an error if the recipe's type cannot be a service.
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

// family is a scope type that stands for a whole set of types, whose values the host fills from its request. The
// engine's input structs are one such set.
type family interface {
	IncludesType(t reflect.Type) bool
}

// isFilled reports whether the host fills values of t from its request: t belongs to a family, and nothing
// provides it. The caller must hold c.mu.
func (c *Container) isFilled(t reflect.Type) bool {
	return slices.ContainsFunc(c.families, func(f family) bool { return f.IncludesType(t) }) && c.winner(t) == nil
}

// isFromRequest reports whether values of t come from the host instead of a provider. The caller must hold c.mu.
func (c *Container) isFromRequest(t reflect.Type) bool { return c.isScopeType(t) || c.isFilled(t) }

// Lookup returns the service that provides t, and reports whether there is one. It reports false for scope types.
// Repeated lookups of a type take no lock.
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

// Adopt returns the service behind a controller or a middleware, and declares one if necessary.
//
// For a [Ref], it returns the provided service. For a value, it returns a private service, which is never shut
// down. For a constructor, it returns the override of its type, or the service that the same function already
// provides. Failing that, the constructor gets a service of its own, which also provides the type for as long as
// nothing else does. That service is scoped if it needs anything per-request, and a singleton otherwise.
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
		if existing := c.slot(r.typ).madeBy(r); existing != nil {
			s = existing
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

// Services returns the services in effect, in order of declaration. Those registered directly with do come last,
// and are listed only once something has asked for them.
func (c *Container) Services() []*Service {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.activeServices()
}

// activeServices is Services for a caller that holds c.mu.
func (c *Container) activeServices() []*Service {
	var services []*Service
	listed := map[*Service]bool{}
	add := func(s *Service) {
		s = s.current()
		if !listed[s] {
			listed[s] = true
			services = append(services, s)
		}
	}
	for _, s := range c.declared {
		// Overriding a list removes its items too.
		if s.element == nil || len(c.slot(reflect.SliceOf(s.element)).overrides) == 0 {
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

// change runs edit with c.mu held, and then makes the calls into do that edit has queued in c.doCalls. Those calls
// are made with c.mu unlocked, because they run hooks, and may wait for a constructor that is calling Lookup.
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
