package container

import (
	"errors"
	"fmt"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/samber/do/v2"
)

func TestSingleton_BuiltLazilyAndOnce(t *testing.T) {
	c := newContainer()
	var built atomic.Int32
	c.Provide(Singleton, newRepo, func() *db { built.Add(1); return newDB() })
	succeeds(t, c.Check())
	equal(t, built.Load(), 0)
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() { get[*repo](t, c) })
	}
	wg.Wait()
	equal(t, get[*repo](t, c).db, get[*db](t, c))
	equal(t, built.Load(), 1)
}

func TestTransient_NewAtEachUse(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newDB)
	c.Provide(Transient, newRepo)
	a, b := get[*repo](t, c), get[*repo](t, c)
	equal(t, a == b, false)
	equal(t, a.db, b.db)
}

func TestService_DescribesItself(t *testing.T) {
	c := newContainer()
	source := nextLine()
	c.Provide(Transient, newRepo)
	c.Provide(Singleton, &db{})
	s := lookup[*repo](t, c)
	equal(t, fmt.Sprint(s.Type(), s.Lifetime(), s.Needs(), s.PerRequest()), "*container.repo transient [*container.db] false")
	equal(t, s.Name()+" "+s.Source(), "newRepo "+source)
	equal(t, lookup[*db](t, c).Name(), "value")
	_, found := c.Lookup(reflect.TypeFor[*request]())
	equal(t, found, false)
}

type loadFunc func() string

func (f loadFunc) Load() string { return f() }

func TestAs_FunctionValueOrConstructor(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton,
		As[loadFunc](func() string { return "plain" }),
		As[store](loadFunc(func() string { return "adapter" })),
		As[func() int](func() func() int { return func() int { return 7 } }),
		As[any](newDB))
	succeeds(t, c.Check())
	equal(t, get[loadFunc](t, c)(), "plain")
	equal(t, get[store](t, c).Load(), "adapter")
	equal(t, get[func() int](t, c)(), 7)
	equal(t, get[any](t, c).(*db).name, "real")
}

func TestConstructor_NilInterfaceKeepsType(t *testing.T) {
	for _, lifetime := range []Lifetime{Singleton, Transient, Scoped} {
		c := newContainer()
		c.Provide(lifetime, func() store { return nil })
		equal(t, valueOf[store](t, lookup[store](t, c), new(Scope), nil), nil)
	}
}

func TestConstructor_VariadicPartIsEmpty(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newDB, func(d *db, options ...string) *repo { equal(t, len(options), 0); return &repo{d} })
	succeeds(t, c.Check())
	equal(t, get[*repo](t, c).db.name, "real")
}

func TestOverride_WinsInEitherOrder(t *testing.T) {
	providers := map[string]func(*Container){
		"Provide":    func(c *Container) { c.Provide(Singleton, newDB) },
		"Adopt":      func(c *Container) { adopt(t, c, newDB) },
		"Builtin":    func(c *Container) { Builtin(c, newDB) },
		"do.Provide": func(c *Container) { do.ProvideValue(c.Injector(), newDB()) },
	}
	for name, provide := range providers {
		override := func(c *Container) { c.Override(As[*db](&db{name: "fake"})) }
		for i, steps := range [][]func(*Container){{provide, override}, {override, provide}} {
			t.Run(fmt.Sprint(name, i), func(t *testing.T) {
				c := newContainer()
				c.Provide(Singleton, newRepo)
				steps[0](c)
				early := lookup[*db](t, c)
				steps[1](c)
				succeeds(t, c.Check())
				equal(t, get[*repo](t, c).db.name, "fake")
				equal(t, valueOf[*db](t, early, nil, nil).name, "fake")
				equal(t, do.MustInvoke[*db](c.Injector()).name, "fake")
			})
		}
	}
}

func TestOverride_ConstructorKeepsLifetime(t *testing.T) {
	for _, lifetime := range []Lifetime{Singleton, Transient, Scoped} {
		c := newContainer()
		c.Override(namedDB("fake"))
		c.Provide(lifetime, newDB)
		equal(t, lookup[*db](t, c).Lifetime(), lifetime)
		equal(t, valueOf[*db](t, lookup[*db](t, c), new(Scope), nil).name, "fake")
		c.Override(&db{name: "value"})
		equal(t, lookup[*db](t, c).Lifetime(), Singleton)
		equal(t, get[*db](t, c).name, "value")
	}
	c := newContainer()
	s := adopt(t, c, newUser)
	c.Override(func() *user { return &user{} })
	equal(t, s.Lifetime(), Scoped)
}

func TestAdopt_RefIsProvidedService(t *testing.T) {
	c := newContainer()
	_, err := c.Adopt(Of[*db]())
	says(t, err, "needs *container.db, which nothing provides.", "Add app.Provide(")
	c.Provide(Singleton, newDB)
	equal(t, adopt(t, c, Of[*db]()), lookup[*db](t, c))
}

func TestAdopt_ValueStaysPrivate(t *testing.T) {
	c, j := newContainer(), new(journal)
	value := &first{"value", j}
	s := adopt(t, c, value)
	succeeds(t, errors.Join(c.Check(s), s.Prepare(), s.Missing()))
	equal(t, valueOf[*first](t, s, nil, nil), value)
	_, found := c.Lookup(s.Type())
	equal(t, found, false)
	succeeds(t, c.Shutdown(t.Context()))
	j.reads(t)
}

func TestAdopt_RejectsNonProvider(t *testing.T) {
	for _, x := range []any{nil, Ref{}, Binding{}, (*db)(nil), func() {}, func() string { return "" }, Of[*request]()} {
		if s, err := newContainer().Adopt(x); s != nil || err == nil {
			t.Errorf("Adopt(%T) = %v, %v", x, s, err)
		}
	}
}

func newGeneric[T any]() *closer[T] { return &closer[T]{} }

func TestAdopt_SharesOnlyWithSameFunction(t *testing.T) {
	c := newContainer()
	weak := adopt(t, c, newDB)
	equal(t, adopt(t, c, newDB), weak)
	equal(t, lookup[*db](t, c), weak)
	equal(t, adopt(t, c, newGeneric[int]), adopt(t, c, newGeneric[int]))
	var closures []*Service
	for _, name := range []string{"a", "b"} {
		closures = append(closures, adopt(t, c, namedDB(name)))
	}
	c.Provide(Singleton, newDB)
	succeeds(t, c.Check())
	equal(t, valueOf[*db](t, weak, nil, nil), get[*db](t, c))
	equal(t, valueOf[*db](t, closures[0], nil, nil).name, "a")
	equal(t, valueOf[*db](t, closures[1], nil, nil).name, "b")
}

func TestAdopt_LaterProvideTakesType(t *testing.T) {
	c := newContainer()
	s := adopt(t, c, newDB)
	succeeds(t, c.Check())
	c.Provide(Singleton, namedDB("provided"))
	succeeds(t, c.Check())
	equal(t, get[*db](t, c).name, "provided")
	equal(t, valueOf[*db](t, s, nil, nil).name, "real")
}

func TestAdopt_LifetimeFollowsNeeds(t *testing.T) {
	c := newContainer()
	s := adopt(t, c, newOrders)
	equal(t, s.Lifetime(), Singleton)
	c.Provide(Transient, newRepo)
	c.Provide(Scoped, newDB)
	equal(t, s.Lifetime(), Scoped)
	equal(t, lookup[*repo](t, c).PerRequest(), true)
	succeeds(t, c.Check())
}

func TestCheckpoint_UndoForgetsDeclarationsAndMistakes(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newDB)
	kept := get[*db](t, c)
	undo := c.Checkpoint()
	c.Provide(Singleton, newRepo, newDB, nil)
	adopt(t, c, newOrders)
	get[*orders](t, c)
	says(t, c.Check(), "twice", "nil")
	undo()
	succeeds(t, c.Check())
	equal(t, len(c.Services()), 1)
	equal(t, len(c.Injector().ListProvidedServices()), 1)
	_, found := c.Lookup(reflect.TypeFor[*orders]())
	equal(t, found, false)
	c.Provide(Transient, newRepo)
	succeeds(t, c.Check())
	equal(t, get[*repo](t, c).db, kept)
}

func TestContainer_ChangesWhileOthersResolve(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newDB)
	c.Provide(Scoped, newRepo)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 200 {
				equal(t, valueOf[*repo](t, lookup[*repo](t, c), new(Scope), nil).db.name, "real")
			}
		})
	}
	for range 50 {
		undo := c.Checkpoint()
		c.Provide(Singleton, &fake{})
		succeeds(t, c.Check(adopt(t, c, newOrders)))
		undo()
	}
	wg.Wait()
}

func TestServices_InOrderOfDeclaration(t *testing.T) {
	c := newContainer()
	do.ProvideValue(c.Injector(), &fake{})
	do.ProvideValue(c.Injector(), &user{})
	c.Provide(Singleton, newRepo, newDB)
	adopt(t, c, newOrders)
	c.Override(&repo{})
	lookup[*fake](t, c)
	var names journal
	for _, s := range c.Services() {
		names.note(s.Name())
	}
	names.reads(t, "value", "newDB", "newOrders", "a do provider")
}

func BenchmarkGet(b *testing.B) {
	c := newContainer()
	c.Provide(Singleton, As[*db](newDB))
	c.Provide(Scoped, newRepo)
	singleton, scoped, host := lookup[*db](b, c), lookup[*repo](b, c), newHost(1)
	b.Run("do.Invoke", func(b *testing.B) {
		for b.Loop() {
			do.MustInvoke[*db](c.Injector())
		}
	})
	b.Run("singleton", func(b *testing.B) {
		for b.Loop() {
			_, _ = singleton.Get(nil, nil)
		}
	})
	b.Run("scoped", func(b *testing.B) {
		var scope Scope
		for b.Loop() {
			_, _ = scoped.Get(&scope, host)
			_ = scope.Finish(nil)
			scope.Reset()
		}
	})
}
