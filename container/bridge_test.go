package container

import (
	"errors"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

func TestDo_RequestsLeaveNothingBehind(t *testing.T) {
	c := newContainer()
	c.Provide(Scoped, newUser)
	for id := range 10 {
		scope := new(Scope)
		equal(t, valueOf[*user](t, lookup[*user](t, c), scope, newHost(id)).request.id, id)
		succeeds(t, scope.Finish(nil))
	}
	equal(t, len(c.Injector().Children())+len(c.Injector().ListProvidedServices()), 0)
}

func TestSingleton_BuiltCostsNoAllocation(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, As[store](newDB))
	do.ProvideValue(c.Injector(), &repo{})
	Builtin(c, func() orders { return orders{} })
	for _, typ := range []reflect.Type{reflect.TypeFor[store](), reflect.TypeFor[*repo](), reflect.TypeFor[orders]()} {
		equal(t, testing.AllocsPerRun(10, func() {
			s, _ := c.Lookup(typ)
			succeeds(t, getErr(s, nil, nil))
		}), 0)
	}
}

func TestDo_EveryKindIsInjectable(t *testing.T) {
	c := newContainer()
	_, found := c.Lookup(reflect.TypeFor[*db]())
	equal(t, found, false)
	built := 0
	do.Provide(c.Injector(), func(do.Injector) (*db, error) { built++; return newDB(), nil })
	do.ProvideTransient(c.Injector(), func(do.Injector) (*repo, error) { built++; return &repo{}, nil })
	do.ProvideValue(c.Injector(), map[string][]*closer[user]{"key": nil})
	do.MustAs[*db, store](c.Injector())
	c.Provide(Singleton, newOrders)
	succeeds(t, c.Check())
	equal(t, lookup[*db](t, c).Lifetime(), Singleton)
	equal(t, lookup[*repo](t, c).Lifetime(), Transient)
	equal(t, built, 0)
	equal(t, get[store](t, c), store(get[*db](t, c)))
	equal(t, get[*orders](t, c).repo == get[*repo](t, c), false)
	equal(t, len(get[map[string][]*closer[user]](t, c)), 1)
}

func TestDo_AsEnablesTypedInvoke(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, As[store](newDB), newDB)
	c.Provide(Transient, As[*repo](newRepo))
	Builtin(c, func() *user { return &user{&request{7}} })
	equal(t, do.MustInvoke[store](c.Injector()), get[store](t, c))
	equal(t, do.MustInvoke[*repo](c.Injector()) == get[*repo](t, c), false)
	equal(t, do.MustInvoke[*user](c.Injector()).request.id, 7)
	equal(t, do.MustInvokeNamed[any](c.Injector(), do.NameOf[*db]()), any(get[*db](t, c)))

	c.Override(func() store { return &fake{} })
	equal(t, do.MustInvoke[store](c.Injector()).Load(), "fake")
}

func TestDo_TypedInvokeOfPlainProviderSuggestsAs(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newDB)
	do.Provide(c.Injector(), func(i do.Injector) (*repo, error) { return &repo{do.MustInvoke[*db](i)}, nil })
	says(t, lookup[*repo](t, c).Prepare(), "type mismatch", "flight.As[T]")
}

func TestDo_SeesDependencies(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, As[*db](newDB), newRepo, func(i do.Injector) *user { do.MustInvoke[*db](i); return nil })
	succeeds(t, c.Check())
	get[*db](t, c)
	get[*repo](t, c)
	get[*user](t, c)
	description, _ := do.ExplainService[*db](c.Injector())
	equal(t, len(description.Dependents), 2)
}

func TestCycle_ThroughDo(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, As[*repo](newRepo))
	do.Provide(c.Injector(), func(i do.Injector) (*db, error) { _, err := do.Invoke[*repo](i); return nil, err })
	is(t, lookup[*repo](t, c).Prepare(), do.ErrCircularDependency)
	is(t, lookup[*db](t, c).Prepare(), do.ErrCircularDependency)
}

func TestCycle_EnteredFromBothEndsDoesNotDeadlock(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, As[*orders](newOrders), As[*repo](newRepo), dbFromOrders)
	var wg sync.WaitGroup
	for range 10 {
		wg.Go(func() { _, err := do.Invoke[*orders](c.Injector()); says(t, err, "dependency cycle") })
		wg.Go(func() { _, err := do.Invoke[*repo](c.Injector()); says(t, err, "dependency cycle") })
	}
	wg.Wait()
}

func TestLookup_NeverGuessesInterface(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newDB, &fake{})
	_, err := c.Adopt(Of[store]())
	says(t, err, "*container.db implements it", "*container.fake implements it")
}

func panickingDB() *db { panic("no disk") }

func TestConstructor_PanicKeepsStack(t *testing.T) {
	for _, lifetime := range []Lifetime{Singleton, Transient, Scoped} {
		c := newContainer()
		c.Provide(lifetime, panickingDB, newRepo)
		err := getErr(lookup[*repo](t, c), new(Scope), nil)
		says(t, err, "panickingDB", "no disk")
		p, ok := errors.AsType[*diag.Panic](err)
		equal(t, ok && strings.Contains(p.Stack, "container.panickingDB"), true)
	}
}

func TestDo_LookupInsideProviderDoesNotBlock(t *testing.T) {
	c := newContainer()
	do.Provide(c.Injector(), func(do.Injector) (*db, error) { return &db{lookup[*db](t, c).Lifetime().String()}, nil })
	equal(t, do.MustInvoke[*db](c.Injector()).name, "singleton")
}

func TestDo_TypesSharingANameStayApart(t *testing.T) {
	c := newContainer()
	type local struct{ n int }
	c.Provide(Singleton, local{1})
	{
		type local struct{ n int }
		c.Provide(Singleton, local{2})
		equal(t, get[local](t, c).n, 2)
	}
	succeeds(t, c.Check())
	equal(t, get[local](t, c).n, 1)
}
