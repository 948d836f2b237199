package container

import (
	"context"
	"io"
	"testing"

	"github.com/samber/do/v2"
)

type (
	stopsPlainly   struct{ first }
	stopsWithError struct{ first }
	stopsInContext struct{ first }
	stopsWithBoth  struct{ first }
	stopsInPanic   struct{}
)

func (s *stopsPlainly) Shutdown()                       { s.journal.note("plain") }
func (s *stopsWithError) Shutdown() error               { s.journal.note("error"); return errBoom }
func (s *stopsInContext) Shutdown(context.Context)      { s.journal.note("context") }
func (s *stopsWithBoth) Shutdown(context.Context) error { s.journal.note("both"); return nil }
func (*stopsInPanic) Shutdown()                         { panic("stuck") }

func TestShutdown_StopsEachOnceDespiteFailuresAndExpiredContext(t *testing.T) {
	c, j := newContainer(), new(journal)
	closes := first{"close", j}
	c.Provide(Singleton, &closes, &stopsPlainly{closes}, &stopsWithError{closes}, &stopsInContext{closes}, &stopsWithBoth{closes})
	do.ProvideValue(c.Injector(), &stopsInPanic{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for range 2 {
		err := c.Shutdown(ctx)
		is(t, err, errBoom)
		says(t, err, "stopping *container.stopsInPanic: panic: stuck")
		j.reads(t, "both", "context", "error", "plain", "close")
	}
}

func TestShutdown_DependentsFirstOnBothSidesOfDo(t *testing.T) {
	c, j := newContainer(), new(journal)
	c.Provide(Singleton, &closer[db]{"unused", j}, func(*second) *third { return &third{"third", j} })
	do.Provide(c.Injector(), func(i do.Injector) (*second, error) {
		do.MustInvoke[*first](i)
		return &second{"second", j}, nil
	})
	c.Provide(Singleton, As[*first](func() *first { return &first{"first", j} }))
	do.ProvideValue(c.Injector(), &closer[repo]{"unused in do", j})
	child := c.Injector().Scope("child")
	do.Provide(child, func(do.Injector) (*first, error) { return &first{"child", j}, nil })
	do.MustInvoke[*first](child)
	get[*third](t, c)
	c.HealthCheck(t.Context())
	succeeds(t, c.Shutdown(t.Context()))
	j.reads(t, "child", "third", "second", "first", "unused in do", "unused")
}

func TestShutdown_InstanceUnderTwoTypes(t *testing.T) {
	for name, alias := range map[string]func(*Container){
		"do.As":      func(c *Container) { do.MustAs[*first, io.Closer](c.Injector()) },
		"forwarding": func(c *Container) { c.Provide(Singleton, func(f *first) io.Closer { return f }) },
	} {
		t.Run(name, func(t *testing.T) {
			c, j := newContainer(), new(journal)
			c.Provide(Singleton, As[*first](func() *first { return &first{"shared", j} }),
				func(*first) *second { return &second{"direct", j} },
				func(io.Closer) *third { return &third{"aliased", j} })
			alias(c)
			get[*second](t, c)
			get[*third](t, c)
			succeeds(t, c.Shutdown(t.Context()))
			j.reads(t, "aliased", "direct", "shared")
		})
	}
}

func TestShutdown_ServiceReachedByInvokeAs(t *testing.T) {
	c, j := newContainer(), new(journal)
	do.Provide(c.Injector(), func(do.Injector) (*first, error) { return &first{"used", j}, nil })
	c.Provide(Singleton, func(i do.Injector) *second { do.MustInvokeAs[io.Closer](i); return &second{"user", j} })
	get[*second](t, c)
	succeeds(t, c.Shutdown(t.Context()))
	j.reads(t, "user", "used")
}

func TestShutdown_BuildsNothingAndStopsOnlyWhatItOwns(t *testing.T) {
	c, j := newContainer(), new(journal)
	app := &stopsPlainly{first{journal: j}}
	Builtin(c, func() *stopsPlainly { return app })
	c.Provide(Singleton, As[do.Shutdowner](app), func() *first { j.note("built"); return nil }, func() *third { return nil })
	do.Provide(c.Injector(), func(do.Injector) (*db, error) { j.note("built in do"); return nil, nil })
	c.Provide(Transient, func() *second { return &second{"transient", j} })
	get[*second](t, c)
	get[*third](t, c)
	succeeds(t, c.Shutdown(t.Context()))
	says(t, lookup[*first](t, c).Prepare(), "shut down")
	j.reads(t)
}

func TestShutdown_SkipsWhatDoHasStopped(t *testing.T) {
	c, j := newContainer(), new(journal)
	c.Provide(Singleton, &stopsPlainly{first{journal: j}}, &first{"close", j})
	get[*stopsPlainly](t, c)
	get[*first](t, c)
	equal(t, c.Injector().Shutdown().Succeed, true)
	succeeds(t, c.Shutdown(t.Context()))
	j.reads(t, "plain", "close")
}

func TestShutdown_StopsForgottenSingleton(t *testing.T) {
	c, j := newContainer(), new(journal)
	undo := c.Checkpoint()
	c.Provide(Singleton, func() *stopsPlainly { return &stopsPlainly{first{journal: j}} })
	get[*stopsPlainly](t, c)
	undo()
	c.Provide(Singleton, func() *stopsPlainly { return nil })
	undo()
	j.reads(t)
	succeeds(t, c.Shutdown(t.Context()))
	j.reads(t, "plain")
}
