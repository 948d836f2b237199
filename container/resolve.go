package container

// This file builds one service on demand. Service.resolve chooses the way:
//
//   - A singleton is requested through do if it is registered there, so that do sees
//     dependencies and cycles. Its provider in do is buildOnce, which caches the instance.
//   - A transient that needs nothing from a request is built recursively by construct.
//   - A per-request service is built by its Sequence, which caches scoped instances in the Scope.

import (
	"reflect"
	"slices"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

// resolution holds the state of one call that asks for services.
type resolution struct {
	// virtual is the injector that do passed to the running provider, or nil outside a provider.
	// Dependencies are requested through it, so that do can record them and detect cycles.
	virtual do.Injector
	scope   *Scope
	epoch   uint64 // scope.epoch when the resolution began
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

// Get returns an instance of the service, and builds it if necessary. Its type is exactly [Service.Type] or, for
// an item of a list, the list's element type. Getting a singleton that is already built takes no lock and does not
// allocate.
//
// Outside a request, scope and host are nil, and asking for a per-request service is an error. A constructor's
// panic is returned as an error.
func (s *Service) Get(scope *Scope, host Host) (reflect.Value, error) {
	s = s.current()
	if instance := s.instance.Load(); instance != nil {
		return *instance, nil
	}
	r := newResolution(scope, host)
	instance, err := s.resolve(&r)
	return s.exact(instance), err
}

// Prepare builds the service if it is a singleton, and otherwise every singleton that it depends on.
func (s *Service) Prepare() error { return s.current().prepare(visited{}) }

func (s *Service) prepare(seen visited) error {
	if !seen.first(s) {
		return nil
	}
	p := s.plan()
	if p.err != nil {
		return p.err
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
	// Inside a provider, even a built singleton is requested through do, so that do records the dependency.
	if instance := s.instance.Load(); instance != nil && r.virtual == nil {
		return *instance, nil
	}
	p := s.plan()
	switch {
	case p.err != nil:
		return reflect.Value{}, p.err
	case p.lifetime == Singleton && r.virtual == nil:
		return s.singletonBottomUp(p)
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

// singletonBottomUp returns a singleton, after building those of its leading arguments that are singletons too.
// Leaving them to do would build them in the same order. But do searches the chain of running providers at each
// step, which takes quadratic time in a long chain.
func (s *Service) singletonBottomUp(p *plan) (reflect.Value, error) {
	for _, arg := range p.arguments {
		need := arg.service
		isOwnSingleton := need != nil && need.role != builtin && need.role != foreign && need.Lifetime() == Singleton
		if !isOwnSingleton || s.container.tracker.closed.Load() {
			break
		}
		_, err := need.Get(nil, nil)
		if err != nil {
			return reflect.Value{}, err
		}
	}
	return s.singleton(s.container.root)
}

// singleton returns the instance of a singleton, through do if the service is registered there.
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

// buildOnce builds a singleton unless it is already built. It stores the instance in the service, so that the
// instance outlives its registration with do. As in do, a failure is not cached, and the next call tries again.
func (s *Service) buildOnce(injector do.Injector) (reflect.Value, error) {
	p := s.plan()
	if p.err != nil {
		return reflect.Value{}, p.err
	}
	s.building.Lock()
	defer s.building.Unlock()
	if instance := s.instance.Load(); instance != nil {
		return *instance, nil
	}
	tracker := &s.container.tracker
	if tracker.closed.Load() && !s.isReady() && s.role != builtin {
		return reflect.Value{}, diag.Errorf("%s cannot be built: the services have been shut down.", s.label())
	}
	instance, err := s.construct(p, &resolution{virtual: injector})
	if err != nil {
		return reflect.Value{}, err
	}
	instance = s.exact(instance)
	tracker.add(s, instance.Interface())
	s.instance.Store(&instance)
	return instance, nil
}

// construct builds a service that needs nothing from a request.
func (s *Service) construct(p *plan, r *resolution) (instance reflect.Value, err error) {
	if s.isReady() {
		return s.value, nil
	}
	var few [6]reflect.Value // This keeps the usual argument list off the heap.
	args := slices.Grow(few[:0], len(p.arguments))[:len(p.arguments)]
	for i := range p.arguments {
		arg := &p.arguments[i]
		args[arg.position], err = r.value(arg)
		if err != nil {
			return reflect.Value{}, err
		}
	}
	instance, _, err = s.call(p, args)
	return instance, err
}

// call runs the constructor. It recovers from a panic itself, because do would lose the stack trace. If the
// service's type is an interface, the instance may have its dynamic type: see recipe.exact.
func (s *Service) call(p *plan, args []reflect.Value) (instance reflect.Value, finish func(error) error, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = s.buildError(diag.Recovered(value))
		}
	}()
	instance, finish, err = p.constructor.Call(args)
	if err != nil {
		return reflect.Value{}, nil, s.buildError(err)
	}
	if p.converts {
		instance = s.exact(instance)
	}
	return instance, finish, nil
}

// value returns the value of an argument, which is the injector, a service, or something from the host.
func (r *resolution) value(arg *argument) (reflect.Value, error) {
	switch {
	case arg.isInjector:
		return reflect.ValueOf(r.injector(arg.service.container)), nil
	case arg.service != nil:
		return arg.service.resolve(r)
	case !arg.isFilled && !arg.isSupplied:
		return reflect.Value{}, arg.of.missingError(arg.t)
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

// missingError returns the error for a parameter of type t that nothing provides.
func (s *Service) missingError(t reflect.Type) error {
	s.container.mu.Lock()
	defer s.container.mu.Unlock()
	return s.container.unprovided(s.name+" ", t, nil).At(s.source)
}

// buildError wraps the reason why the service could not be built.
func (s *Service) buildError(cause error) error {
	err := diag.Errorf("%s could not build %s: %w", s.name, diag.TypeName(s.typ), cause).At(s.source)
	if isUntypedInDo(err) {
		return err.Fix("do.Invoke[T] sees a provider or an override only if it is given as flight.As[T](...)")
	}
	return err
}
