package container

// This file keeps the container and do consistent, in both directions.
//
// From the container to do: publish registers the winner of each slot, unless it is scoped, so that providers
// written for do can invoke it.
//
// From do to the container: the afterRegistration hook sees each service that the user registers directly with
// do's root scope. Such a service is called foreign. It takes its place in the slot of its type, and is built by
// invoking do.

import (
	"context"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

// registrar registers a provider with do, replacing any service of that name.
type registrar func(root do.Injector, name string, transient bool, build func(do.Injector) (reflect.Value, error))

// registerAs is the registrar for type T. The type must be known at compile time for do.Invoke[T] to find the
// service.
func registerAs[T any](root do.Injector, name string, transient bool, build func(do.Injector) (reflect.Value, error)) {
	provider := func(injector do.Injector) (instance T, err error) {
		value, err := build(injector)
		if err == nil {
			instance, _ = value.Interface().(T) // A nil interface leaves the zero T.
		}
		return instance, err
	}
	if transient {
		do.OverrideNamedTransient(root, name, provider)
	} else {
		do.OverrideNamed(root, name, provider)
	}
}

// publication is what the container has registered with do under one name.
type publication struct {
	service  *Service
	lifetime Lifetime
	typed    bool
}

// publish queues the calls that make do agree with the slot. An override or an adopted constructor that replaces
// nothing is not registered until Check passes final, because a later do.Provide would panic if it found the name
// taken. The caller must hold c.mu.
func (c *Container) publish(sl *slot, final bool) {
	old, present := c.published[sl.name]
	if present && old.service.typ != sl.typ || sl.typ == injectorType {
		// Types that are declared inside functions may share a name, and the first keeps it.
		// The injector itself is never registered.
		return
	}
	var want publication
	winner, register := sl.winner(), sl.registrar()
	switch {
	case winner == nil, winner == sl.fallback, sl.foreign != nil && winner.role != overriding:
		// There is nothing to register, or the name belongs to the user's own registration.
	case final || present || sl.foreign != nil || len(sl.provided)+len(sl.lists) > 0:
		if lifetime := c.lifetime(winner); lifetime != Scoped {
			want = publication{service: winner, lifetime: lifetime, typed: register != nil}
		}
	}
	if want == old {
		return
	}
	if present {
		c.withdraw(sl.name)
	}
	if want.service == nil {
		c.doCalls = append(c.doCalls, func() { c.removeFromDo(sl.name) })
		return
	}
	c.published[sl.name] = want
	c.doCalls = append(c.doCalls, func() { c.putInDo(sl.name, want, register) })
}

// registrar returns the first typed registrar among the declarations, or nil. An override that was not given
// through As thus stays visible to do.Invoke if the service that it replaces was.
func (sl *slot) registrar() registrar {
	for _, s := range slices.Concat(sl.overrides, sl.provided, sl.lists, sl.adopted) {
		if s.register != nil {
			return s.register
		}
	}
	return nil
}

// withdraw drops the container's record of having registered a name. It does not call do. The caller must hold
// c.mu.
func (c *Container) withdraw(name string) {
	if old, ok := c.published[name]; ok {
		old.service.doName.Store(nil)
		delete(c.published, name)
	}
}

func (c *Container) putInDo(name string, p publication, register registrar) {
	if register == nil {
		register = registerAs[any]
	}
	s := p.service
	build := s.buildOnce
	if p.lifetime == Transient {
		build = func(injector do.Injector) (reflect.Value, error) { return s.resolve(&resolution{virtual: injector}) }
	}
	c.publishing.Store(&name)
	defer c.publishing.Store(nil)
	// A built-in is registered as a transient, because do neither stops nor health-checks those.
	register(c.root, name, p.lifetime == Transient || s.role == builtin, build)
	s.doName.Store(&name)
}

// removeFromDo unregisters a service. The only way to do that is to shut it down, so it passes a cancelled
// context, with which do leaves the instance running.
func (c *Container) removeFromDo(name string) {
	c.tracker.detach(doKey{c.root.ID(), name})
	expired, cancel := context.WithCancel(context.Background())
	cancel()
	_ = do.ShutdownNamedWithContext(expired, c.root, name) // The error only says that the context is cancelled.
}

// afterRegistration is a hook of do. It passes every registration to the tracker, and adds those that the user
// makes in the root scope to their slots.
func (c *Container) afterRegistration(scope *do.Scope, name string) {
	if scope.RootScope() != c.root {
		return // The call is from a clone of the injector, which inherits its hooks.
	}
	inRoot := scope.ID() == c.root.ID()
	if own := c.publishing.Load(); inRoot && own != nil && *own == name {
		c.tracker.watch(&registration{scope: scope, name: name})
		return
	}
	// This is the only safe time to ask for the kind. Later, the call would block while the service's provider runs.
	description, _ := do.ExplainNamedService(scope, name)
	r := &registration{scope: scope, name: name, kind: description.ServiceType, source: callerOfDo()}
	c.tracker.watch(r)
	if !inRoot {
		return
	}
	c.change(func() {
		c.foreign[name] = r
		c.withdraw(name)
		for _, sl := range c.slotOrder {
			if sl.name == name {
				c.attachForeign(sl)
				c.refresh(sl)
			}
		}
	})
}

// attachForeign sets sl.foreign if the user has registered the slot's type with do. The caller must hold c.mu.
func (c *Container) attachForeign(sl *slot) {
	r := c.foreign[sl.name]
	if r == nil || c.isScopeType(sl.typ) {
		return
	}
	s := &Service{container: c, role: foreign, source: r.source, recipe: recipe{typ: sl.typ, name: "a do provider"}}
	if r.kind == do.ServiceTypeTransient {
		s.declaredLifetime = Transient
	}
	s.doName.Store(&sl.name)
	if sl.foreign != nil {
		sl.foreign.successor.Store(s)
	}
	sl.foreign = s
}

// invoke asks do for the service.
func (s *Service) invoke(injector do.Injector, name string) (reflect.Value, error) {
	instance, err := do.InvokeNamed[any](injector, name)
	switch {
	case err != nil && s.role == foreign:
		return reflect.Value{}, s.buildError(err)
	case err != nil:
		return reflect.Value{}, err
	case instance == nil:
		return reflect.Zero(s.instanceType()), nil
	}
	value := reflect.ValueOf(instance)
	if !value.Type().AssignableTo(s.instanceType()) {
		return reflect.Value{}, diag.Errorf("do holds a %s under the name of %s.", value.Type(), s.typ).At(s.source)
	}
	return value.Convert(s.instanceType()), nil
}

// isUntypedInDo reports whether err says that a service is registered with do as any. It matches the text, because
// do has no sentinel error for this.
func isUntypedInDo(err error) bool {
	return strings.HasSuffix(err.Error(), "but registered `"+do.NameOf[any]()+"`")
}

// callerOfDo returns the source line that called into do. It must be called from one of do's hooks.
func callerOfDo() diag.Source {
	var callers [24]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers[:])])
	for entered := false; ; {
		frame, more := frames.Next()
		inDo := strings.HasPrefix(frame.Function, "github.com/samber/do/")
		if !more || entered && !inDo {
			return diag.Source{File: frame.File, Line: frame.Line}
		}
		entered = inDo
	}
}
