package container

import (
	"context"
	"errors"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/diag"
)

// HealthCheck asks, all at once, each existing singleton that has HealthCheck() error, HealthCheck(ctx) error or
// PingContext(ctx) error. The results go by type name. A panic becomes an error, and a check that outlasts ctx
// is given ctx's error. A service that was never built is left out.
func (c *Container) HealthCheck(ctx context.Context) map[string]error {
	type running struct {
		name   string
		result chan error
	}
	var checks []running
	for _, e := range c.instances() {
		if check := healthCheckOf(e.instance()); check != nil && !e.inChild {
			result := make(chan error, 1)
			checks = append(checks, running{e.name, result})
			go func() { result <- diag.Catch(func() error { return check(ctx) }) }()
		}
	}
	results := make(map[string]error, len(checks))
	for _, check := range checks {
		err := await(ctx, check.result)
		if namesake := results[check.name]; namesake != nil {
			err = errors.Join(namesake, err)
		}
		results[check.name] = err
	}
	return results
}

// await prefers a result to an ended context, so that one slow check does not condemn the others.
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
	case interface{ PingContext(context.Context) error }:
		return instance.PingContext
	}
	return nil
}
