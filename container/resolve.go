package container

import (
	"reflect"
	"slices"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

// resolution is the setting in which a service is asked for.
type resolution struct {
	virtual do.Injector // inside a provider, do's scope through which it sees dependencies and cycles; else nil
	scope   *Scope
	epoch   uint64 // of the scope, when the resolution began
	host    Host
}

func newResolution(scope *Scope, host Host) resolution {
	r := resolution{scope: scope, host: host}
	if scope != nil {
		r.epoch = scope.epoch.Load()
	}
	return r
}

func (r *resolution) injector(c *Container) do.Injector {
	if r.virtual == nil {
		return c.root
	}
	return r.virtual
}

// Get returns an instance whose type is exactly [Service.Type], or for an item that of its list's elements.
// A singleton that is built costs no lock and
// no allocation. Outside a request, scope and host are nil, and a per-request service is an error.
// A constructor's panic comes back as an error.
func (s *Service) Get(scope *Scope, host Host) (reflect.Value, error) {
	s = s.current()
	if instance := s.instance.Load(); instance != nil {
		return *instance, nil
	}
	r := newResolution(scope, host)
	instance, err := s.resolve(&r)
	return s.exact(instance), err
}

// Prepare builds the service if it is a singleton, and otherwise every singleton that it reaches.
func (s *Service) Prepare() error { return s.current().prepare(visited{}) }

func (s *Service) prepare(seen visited) error {
	if !seen.first(s) {
		return nil
	}
	p := s.plan()
	if p.fault != nil {
		return p.fault
	}
	if p.lifetime == Singleton {
		_, err := s.Get(nil, nil)
		return err
	}
	var errs []error
	for _, arg := range p.arguments {
		errs = append(errs, arg.service.prepare(seen))
	}
	return diag.Join(errs...)
}

func (s *Service) resolve(r *resolution) (reflect.Value, error) {
	// Inside a provider even a built singleton is asked of do, so that do learns of the dependency.
	if instance := s.instance.Load(); instance != nil && r.virtual == nil {
		return *instance, nil
	}
	p := s.plan()
	switch {
	case p.fault != nil:
		return reflect.Value{}, p.fault
	case p.lifetime == Singleton && r.virtual == nil:
		return s.singletonFromBelow(p)
	case p.lifetime == Singleton:
		return s.singleton(r.injector(s.container))
	case s.role == foreign:
		return s.invoke(r.injector(s.container), *s.doName.Load())
	case !p.perRequest:
		return s.construct(p, r)
	case p.lifetime == Scoped && r.scope == nil:
		return reflect.Value{}, s.outsideRequest()
	}
	var instance [1]reflect.Value
	err := p.own.steps().run(r, instance[:])
	return instance[0], err
}

func (s *Service) outsideRequest() error {
	return diag.Errorf("%s is scoped, so it exists only during a request.", s.label()).
		Fix("Resolve it from the request's *flight.Context")
}

// singletonFromBelow builds a singleton's leading singleton arguments before it enters do. The order is the same,
// but do searches the chain of running providers at each step, which is quadratic in a long chain.
func (s *Service) singletonFromBelow(p *plan) (reflect.Value, error) {
	for _, arg := range p.arguments {
		need := arg.service
		if need == nil || need.role == builtin || need.role == foreign || need.Lifetime() != Singleton || s.container.ledger.closed.Load() {
			break
		}
		_, err := need.Get(nil, nil)
		if err != nil {
			return reflect.Value{}, err
		}
	}
	return s.singleton(s.container.root)
}

func (s *Service) singleton(injector do.Injector) (reflect.Value, error) {
	name := s.doName.Load()
	if name == nil {
		return s.buildOnce(injector)
	}
	instance, err := s.invoke(injector, *name)
	if err == nil && s.role == foreign {
		s.instance.CompareAndSwap(nil, new(instance))
	}
	return instance, err
}

// buildOnce keeps the instance in the service itself, so that it outlives its registration in do.
// As in do, a failure is not remembered.
func (s *Service) buildOnce(injector do.Injector) (reflect.Value, error) {
	p := s.plan()
	if p.fault != nil {
		return reflect.Value{}, p.fault
	}
	s.building.Lock()
	defer s.building.Unlock()
	if instance := s.instance.Load(); instance != nil {
		return *instance, nil
	}
	ledger := &s.container.ledger
	if ledger.closed.Load() && !s.isReady() && s.role != builtin {
		return reflect.Value{}, diag.Errorf("%s cannot be built: the services have been shut down.", s.label())
	}
	instance, err := s.construct(p, &resolution{virtual: injector})
	if err != nil {
		return reflect.Value{}, err
	}
	instance = s.exact(instance)
	ledger.add(s, instance.Interface())
	s.instance.Store(&instance)
	return instance, nil
}

// construct builds a service that needs nothing of a request.
func (s *Service) construct(p *plan, r *resolution) (instance reflect.Value, err error) {
	if s.isReady() {
		return s.value, nil
	}
	var few [6]reflect.Value // This keeps the usual argument list off the heap.
	args := slices.Grow(few[:0], len(p.arguments))[:len(p.arguments)]
	for i := range p.arguments {
		if args[p.arguments[i].position], err = r.value(&p.arguments[i]); err != nil {
			return reflect.Value{}, err
		}
	}
	instance, _, err = s.call(p, args)
	return instance, err
}

// call runs the constructor. It catches a panic itself, as do would drop its stack.
// If the service's type is an interface, the instance may have its dynamic type: see exact.
func (s *Service) call(p *plan, args []reflect.Value) (instance reflect.Value, finish func(error) error, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = s.failure(diag.Recovered(value))
		}
	}()
	instance, finish, err = p.constructor.Call(args)
	if err != nil {
		return reflect.Value{}, nil, s.failure(err)
	}
	if p.converts {
		instance = s.exact(instance)
	}
	return instance, finish, nil
}

// value returns an argument that is not a part of the request.
func (r *resolution) value(arg *argument) (reflect.Value, error) {
	switch {
	case arg.isInjector:
		return reflect.ValueOf(r.injector(arg.service.container)), nil
	case arg.service != nil:
		return arg.service.resolve(r)
	case !arg.isFilled && !arg.isSupplied:
		return reflect.Value{}, arg.of.lacks(arg.t)
	case r.host == nil:
		return reflect.Value{}, arg.of.needsRequest(arg.t)
	}
	if host, fills := r.host.(fillingHost); fills {
		return host.Fill(arg.t)
	}
	return r.host.Supply(arg.t), nil
}

func (s *Service) needsRequest(t reflect.Type) error {
	return diag.Errorf("%s needs %s, which exists only during a request.", s.label(), t).
		Fix("Resolve it from the request's *flight.Context")
}

func (s *Service) lacks(t reflect.Type) error {
	s.container.mu.Lock()
	defer s.container.mu.Unlock()
	return s.container.unprovided(s.name+" ", t, nil).At(s.source)
}

func (s *Service) failure(cause error) error {
	err := diag.Errorf("%s could not build %s: %w", s.name, diag.TypeName(s.typ), cause).At(s.source)
	if isUntypedInDo(err) {
		return err.Fix("do.Invoke[T] sees a provider or an override only if it is given as flight.As[T](...)")
	}
	return err
}
