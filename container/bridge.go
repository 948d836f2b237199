package container

// This file keeps the container and do in step, in both directions.

import (
	"context"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

// registrar puts a provider into do, in place of whatever has that name.
type registrar func(root do.Injector, name string, transient bool, build func(do.Injector) (reflect.Value, error))

func registerAs[T any](root do.Injector, name string, transient bool, build func(do.Injector) (reflect.Value, error)) {
	provider := func(injector do.Injector) (instance T, err error) {
		value, err := build(injector)
		if err == nil {
			instance, _ = value.Interface().(T) // a nil interface stays the zero T
		}
		return instance, err
	}
	if transient {
		do.OverrideNamedTransient(root, name, provider)
	} else {
		do.OverrideNamed(root, name, provider)
	}
}

// publication is what the container has put into do under one name.
type publication struct {
	service  *Service
	lifetime Lifetime
	typed    bool
}

// publish makes do agree with the slot. An override or an adopted constructor that replaces nothing is held
// back until the final call, from Check: do.Provide would panic if it came later and found the name taken.
func (c *Container) publish(sl *slot, final bool) {
	old, present := c.published[sl.name]
	if present && old.service.typ != sl.typ || sl.typ == injectorType {
		return // types declared inside functions may share a name, and the first keeps it
	}
	var want publication
	winner, register := sl.winner(), sl.registrar()
	switch {
	case winner == nil, winner == sl.standIn, sl.foreign != nil && winner.role != overriding:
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

// registrar lets a plain override stay visible to do.Invoke if what it replaces was.
func (sl *slot) registrar() registrar {
	for _, s := range slices.Concat(sl.overrides, sl.provided, sl.lists, sl.adopted) {
		if s.register != nil {
			return s.register
		}
	}
	return nil
}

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
	// do neither stops nor health-checks a transient, which is what a built-in needs.
	register(c.root, name, p.lifetime == Transient || s.role == builtin, build)
	s.doName.Store(&name)
}

// removeFromDo uses do's only way to drop a service. Given an expired context, do does not stop the instance.
func (c *Container) removeFromDo(name string) {
	c.ledger.detach(doKey{c.root.ID(), name})
	expired, cancel := context.WithCancel(context.Background())
	cancel()
	_ = do.ShutdownNamedWithContext(expired, c.root, name) // the error is that context's
}

// afterRegistration learns of what is provided straight in do.
func (c *Container) afterRegistration(scope *do.Scope, name string) {
	if scope.RootScope() != c.root {
		return // a clone of the injector inherits its hooks
	}
	inRoot := scope.ID() == c.root.ID()
	if own := c.publishing.Load(); inRoot && own != nil && *own == name {
		c.ledger.watch(&registration{scope: scope, name: name})
		return
	}
	// This is the one safe time to ask: later on, do would wait for the service's provider if it is running.
	description, _ := do.ExplainNamedService(scope, name)
	r := &registration{scope: scope, name: name, kind: description.ServiceType, source: callerOfDo()}
	c.ledger.watch(r)
	if !inRoot {
		return
	}
	c.change(func() {
		c.foreign[name] = r
		c.withdraw(name)
		for _, sl := range c.slotOrder {
			if sl.name == name {
				c.attachForeign(sl)
				c.settle(sl)
			}
		}
	})
}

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
		return reflect.Value{}, s.failure(err)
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

// isUntypedInDo recognises do's complaint about a service registered as any, for which it has no sentinel.
func isUntypedInDo(err error) bool {
	return strings.HasSuffix(err.Error(), "but registered `"+do.NameOf[any]()+"`")
}

// callerOfDo finds the line that called into do, from inside one of its hooks.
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
