package container

import (
	"reflect"
	"slices"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/diag"
)

// resolution is the setting in which a service is asked for.
type resolution struct {
	injector do.Injector // inside a provider, do's virtual scope, through which do sees dependencies and cycles
	scope    *Scope
	epoch    uint64 // of the scope, when the resolution began
	host     Host
}

// Get gives an instance whose type is exactly [Service.Type], or for an item that of its list's elements.
// A singleton that is built costs no lock and
// no allocation. Outside a request, scope and host are nil, and a per-request service is an error.
// A constructor's panic comes back as an error.
func (s *Service) Get(scope *Scope, host Host) (reflect.Value, error) {
	s = s.current()
	if instance := s.instance.Load(); instance != nil {
		return *instance, nil
	}
	r := resolution{injector: s.container.root, scope: scope, host: host}
	if scope != nil {
		r.epoch = scope.epoch.Load()
	}
	return s.resolve(r)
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
	for _, dependency := range p.dependencies {
		errs = append(errs, dependency.prepare(seen))
	}
	return diag.Join(errs...)
}

func (s *Service) resolve(r resolution) (reflect.Value, error) {
	// Inside a provider even a built singleton is asked of do, so that do learns of the dependency.
	if instance := s.instance.Load(); instance != nil && r.injector == s.container.root {
		return *instance, nil
	}
	p := s.plan()
	switch {
	case p.fault != nil:
		return reflect.Value{}, p.fault
	case p.lifetime == Singleton:
		return s.singleton(r.injector)
	case s.role == foreign:
		return s.invoke(r.injector, *s.doName.Load())
	case p.lifetime == Transient:
		instance, _, err := s.construct(p, r)
		return instance, err
	case r.scope == nil:
		return reflect.Value{}, diag.Errorf("%s is scoped, so it exists only during a request.", s.label()).
			Fix("Resolve it from the request's *flight.Context")
	}
	return r.scope.get(s, p, r)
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
	instance, _, err := s.construct(p, resolution{injector: injector})
	if err != nil {
		return reflect.Value{}, err
	}
	ledger.add(s, instance.Interface())
	s.instance.Store(&instance)
	return instance, nil
}

func (s *Service) construct(p *plan, r resolution) (instance reflect.Value, finish func(error) error, err error) {
	if s.isReady() {
		return s.value, nil, nil
	}
	var few [8]reflect.Value // keeps the usual argument list off the heap
	args := slices.Grow(few[:0], len(s.needs))[:len(s.needs)]
	for _, i := range p.order {
		if args[i], err = s.argumentFor(p, i, r); err != nil {
			return reflect.Value{}, nil, err
		}
	}
	if host, ok := r.host.(finishingHost); ok && s.hasFinish {
		host.BeforeFinishable()
		defer host.AfterFinishable()
		s.supplyAgain(args, r.host)
	}
	results, err := call(s.constructor, args)
	if err != nil {
		return reflect.Value{}, nil, s.failure(err)
	}
	if instance = results[0]; instance.Type() != s.instanceType() {
		instance = instance.Convert(s.instanceType())
	}
	if s.hasFinish {
		finish = results[1].Convert(finishType).Interface().(func(error) error)
	}
	return instance, finish, nil
}

// supplyAgain lets a host give other values to a service with a finish function than to those that it needs.
func (s *Service) supplyAgain(args []reflect.Value, host Host) {
	for i, need := range s.needs {
		if s.container.isScopeType(need) {
			args[i] = host.Supply(need)
		}
	}
}

func (s *Service) argumentFor(p *plan, i int, r resolution) (reflect.Value, error) {
	c, need, dependency := s.container, s.needs[i], p.dependencies[i]
	switch {
	case need == injectorType && dependency.role == builtin:
		return reflect.ValueOf(r.injector), nil
	case dependency != nil:
		return dependency.resolve(r)
	case !c.isScopeType(need) && !p.isFilled[i]:
		c.mu.Lock()
		defer c.mu.Unlock()
		return reflect.Value{}, c.unprovided(s.name+" ", need, nil).At(s.source)
	case r.host == nil:
		return reflect.Value{}, diag.Errorf("%s needs %s, which exists only during a request.", s.label(), need).
			Fix("Resolve it from the request's *flight.Context")
	}
	if host, fills := r.host.(fillingHost); fills && p.isFilled[i] {
		return host.Fill(need)
	}
	return r.host.Supply(need), nil
}

// call catches a panic itself, as do would drop its stack.
func call(constructor reflect.Value, args []reflect.Value) (results []reflect.Value, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = diag.Recovered(value)
		}
	}()
	results = constructor.Call(args)
	if last := results[len(results)-1]; len(results) > 1 && !last.IsNil() {
		return nil, last.Interface().(error)
	}
	return results, nil
}

func (s *Service) failure(cause error) error {
	err := diag.Errorf("%s could not build %s: %w", s.name, diag.TypeName(s.typ), cause).At(s.source)
	if isUntypedInDo(err) {
		return err.Fix("do.Invoke[T] sees a provider or an override only if it is given as flight.As[T](...)")
	}
	return err
}
