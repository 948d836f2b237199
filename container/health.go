package container

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

// HealthCheck concurrently checks each singleton that has one of the methods HealthCheck() error, HealthCheck(ctx)
// error, PingContext(ctx) error or Ping(ctx) error. It returns the results by type name. A panic becomes an error,
// and a check that outlasts ctx gets ctx's error.
//
// A singleton whose type has such a method is built first if necessary, so that it cannot pass without being
// checked.
func (c *Container) HealthCheck(ctx context.Context) map[string]error {
	type running struct {
		name   string
		result chan error
	}
	var checks []running
	results := c.buildCheckable()
	for _, e := range c.instances() {
		if check := healthCheckOf(e.instance()); check != nil && !e.inChild {
			result := make(chan error, 1)
			checks = append(checks, running{e.name, result})
			go func() { result <- diag.Catch(func() error { return check(ctx) }) }()
		}
	}
	for _, check := range checks {
		err := await(ctx, check.result)
		if sameName := results[check.name]; sameName != nil {
			err = errors.Join(sameName, err)
		}
		results[check.name] = err
	}
	return results
}

type (
	contextPinger interface{ PingContext(context.Context) error }
	pinger        interface{ Ping(context.Context) error }
)

var checkable = []reflect.Type{
	reflect.TypeFor[do.HealthcheckerWithContext](), reflect.TypeFor[do.Healthchecker](), reflect.TypeFor[contextPinger](), reflect.TypeFor[pinger](),
}

// buildCheckable builds the singletons whose types have a health check, and returns the failures by type name.
func (c *Container) buildCheckable() map[string]error {
	failures := map[string]error{}
	for _, s := range c.Services() {
		t := s.instanceType()
		if t.Kind() == reflect.Pointer {
			t = reflect.PointerTo(t.Elem()) // A named pointer type has no methods: see withMethods.
		}
		if s.role != builtin && s.Lifetime() == Singleton && slices.ContainsFunc(checkable, t.Implements) {
			if err := s.Prepare(); err != nil {
				failures[diag.TypeName(s.typ)] = err
			}
		}
	}
	return failures
}

// await returns the result of a check, or ctx's error. If both are ready it returns the result, so that one slow
// check does not make those after it fail too.
func await(ctx context.Context, result chan error) error {
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		if len(result) > 0 {
			return <-result
		}
		return ctx.Err()
	}
}

func healthCheckOf(instance any) func(context.Context) error {
	switch instance := instance.(type) {
	case do.HealthcheckerWithContext:
		return instance.HealthCheck
	case do.Healthchecker:
		return func(context.Context) error { return instance.HealthCheck() }
	case contextPinger:
		return instance.PingContext
	case pinger:
		return instance.Ping
	}
	return nil
}
