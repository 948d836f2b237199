package container

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

// Shutdown stops the singletons one by one, each before those that it uses. It stops the services in do's child
// scopes first, then the rest in reverse order of construction, and last the ready values that nothing has used.
//
// To stop a service, it calls a Shutdown method in any of do's four forms, or else Close. A failure, a panic or an
// expired context does not keep the others from stopping. Later calls return the result of the first.
func (c *Container) Shutdown(ctx context.Context) error {
	t := &c.tracker
	t.stopOnce.Do(func() {
		t.closed.Store(true)
		var errs []error
		for _, e := range stopOrder(c.instances()) {
			if err := diag.Catch(func() error { return stop(ctx, e.instance()) }); err != nil {
				errs = append(errs, fmt.Errorf("stopping %s: %w", e.name, err))
			}
		}
		t.stopErr = errors.Join(errs...)
	})
	return t.stopErr
}

// stopOrder returns the entries in the order in which to stop them. If an instance has several entries, only the
// oldest is kept, so that the instance stops after all its dependents.
func stopOrder(entries []entry) []entry {
	var order []entry
	listed := map[any]bool{}
	for _, inChild := range []bool{false, true} {
		for _, e := range entries {
			if e.inChild != inChild {
				continue
			}
			if id := identity(e.instance()); !listed[id] {
				listed[id] = true
				order = append(order, e)
			}
		}
	}
	slices.Reverse(order)
	return order
}

// withoutBuiltins removes built-ins and nil pointers. It compares instances, because a constructor may return a
// built-in under another type.
func withoutBuiltins(entries []entry) []entry {
	builtins := map[any]bool{}
	for _, e := range entries {
		if e.builtin {
			builtins[identity(e.instance())] = true
		}
	}
	return slices.DeleteFunc(entries, func(e entry) bool {
		return e.builtin || isNil(reflect.ValueOf(e.instance())) || builtins[identity(e.instance())]
	})
}

// identity returns a map key that is equal for the same instance. A value that cannot be compared gets a unique
// key.
func identity(instance any) any {
	type reference struct {
		typ     reflect.Type
		address uintptr
	}
	v := reflect.ValueOf(instance)
	switch {
	case v.Kind() == reflect.Map:
		return reference{v.Type(), v.Pointer()}
	case v.Kind() == reflect.Func:
		return v // A function's Value holds the address of its closure.
	case v.Comparable():
		return instance
	}
	return new(byte)
}

// Some database pools and clients have these forms of Close, which do not satisfy io.Closer.
type (
	contextCloser interface{ Close(context.Context) error }
	plainCloser   interface{ Close() }
)

func stop(ctx context.Context, instance any) error {
	switch instance := instance.(type) {
	case do.ShutdownerWithContextAndError:
		return instance.Shutdown(ctx)
	case do.ShutdownerWithError:
		return instance.Shutdown()
	case do.ShutdownerWithContext:
		instance.Shutdown(ctx)
	case do.Shutdowner:
		instance.Shutdown()
	case io.Closer:
		return instance.Close()
	case contextCloser:
		return instance.Close(ctx)
	case plainCloser:
		instance.Close()
	}
	return nil
}

// onlyCloses reports whether an instance has a Close method but no Shutdown method, so that do would not stop it.
func onlyCloses(instance any) bool {
	switch instance.(type) {
	case do.ShutdownerWithContextAndError, do.ShutdownerWithError, do.ShutdownerWithContext, do.Shutdowner:
		return false
	case io.Closer, contextCloser, plainCloser:
		return true
	}
	return false
}
