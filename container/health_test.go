package container

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/samber/do/v2"
)

type (
	healthy  struct{}
	unbuilt  struct{ healthy }
	inherent struct{ healthy }
	sick     struct{}
	panicky  struct{}
	stuck    chan struct{}
)

func (healthy) HealthCheck() error                { return nil }
func (sick) PingContext(context.Context) error    { return errBoom }
func (panicky) HealthCheck(context.Context) error { panic("dizzy") }
func (s stuck) HealthCheck() error                { <-s; return nil }

func TestHealthCheck_CoversWhatExistsAndEndsWithContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, release := newContainer(), make(stuck)
		defer close(release)
		c.Provide(Singleton, release, sick{}, newDB, func() healthy { return healthy{} }, func() unbuilt { return unbuilt{} })
		do.ProvideValue(c.Injector(), &panicky{})
		Builtin(c, func() inherent { return inherent{} })
		get[healthy](t, c)
		get[inherent](t, c)
		get[*db](t, c)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		results := c.HealthCheck(ctx)
		equal(t, len(results), 5)
		_, built := results["container.unbuilt"]
		equal(t, built, true)
		err, checked := results["container.healthy"]
		equal(t, checked && err == nil, true)
		is(t, results["container.sick"], errBoom)
		is(t, results["container.stuck"], context.DeadlineExceeded)
		says(t, results["*container.panicky"], "panic: dizzy")
	})
}
