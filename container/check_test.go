package container

import (
	"errors"
	"reflect"
	"testing"

	"github.com/samber/do/v2"

	"github.com/flight/flight/internal/common/diag"
)

func TestCheck_BadProvider(t *testing.T) {
	withFinish := func() (*db, func(error) error, error) { return nil, nil, nil }
	for _, test := range []struct {
		lifetime Lifetime
		provider any
		want     string
	}{
		{Singleton, nil, "the provider is nil"},
		{Singleton, (*db)(nil), "a nil *container.db"},
		{Singleton, (func() *db)(nil), "a nil func"},
		{Singleton, As[store](nil), "the provider is nil"},
		{Singleton, Binding{}, "the provider is nil"},
		{Singleton, Of[*db](), "cannot provide"},
		{Singleton, func() {}, "not a constructor"},
		{Singleton, func() error { return nil }, "not a constructor"},
		{Singleton, func() (*db, *repo) { return nil, nil }, "not a constructor"},
		{Scoped, func() (*db, func(), error) { return nil, nil, nil }, "not a constructor"},
		{Singleton, withFinish, "finish function"},
		{Transient, withFinish, "finish function"},
		{Transient, &db{}, "cannot be transient"},
		{Scoped, &db{}, "cannot be scoped"},
		{Lifetime(9), newDB, "Lifetime(9)"},
		{Singleton, "text", "a bare string"},
		{Singleton, 1.5, "a bare float64"},
		{Singleton, func() bool { return true }, "a bare bool"},
		{Singleton, &request{}, "each request supplies its own"},
		{Singleton, As[store](newRepo), "lacks the method Load"},
		{Singleton, As[store](db{}), "pointer receivers"},
		{Singleton, As[*db](&repo{}), "not assignable"},
		{Singleton, As[do.Injector](do.New()), "always provides"},
	} {
		t.Run(test.want, func(t *testing.T) {
			c := newContainer()
			source := nextLine()
			c.Provide(test.lifetime, test.provider)
			for range 2 {
				says(t, c.Check(), source+": ", test.want)
				equal(t, len(diag.Split(c.Check())), 1)
			}
		})
	}
}

func TestCheck_NamedStringIsAService(t *testing.T) {
	type dsn string
	c := newContainer()
	c.Provide(Singleton, dsn("x"))
	succeeds(t, c.Check())
	equal(t, get[dsn](t, c), "x")
}

func TestCheck_DuplicateProviderNamesBothPlaces(t *testing.T) {
	c := newContainer()
	inDo := nextLine()
	do.ProvideValue(c.Injector(), &repo{})
	earlier := nextLine()
	c.Provide(Singleton, newDB, newRepo)
	later := nextLine()
	c.Provide(Scoped, namedDB("again"), func() *fake { return nil })
	Builtin(c, func() *fake { return &fake{} })
	says(t, c.Check(), later+": *container.db is provided twice", "by newDB ("+earlier+")",
		earlier+": *container.repo is provided twice", "by a do provider ("+inDo+")",
		later+": *container.fake is provided twice", "always provides")
}

func TestCheck_CycleReportedOnceWithPath(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newOrders, newRepo, dbFromOrders)
	says(t, c.Check(), "*container.orders (newOrders) -> *container.repo (newRepo) -> *container.db (dbFromOrders) -> *container.orders.")
	equal(t, len(diag.Split(c.Check())), 1)
}

func TestCycle_UncheckedIsAnErrorEverywhere(t *testing.T) {
	for _, lifetime := range []Lifetime{Singleton, Transient, Scoped} {
		c := newContainer()
		c.Provide(lifetime, newOrders, newRepo, dbFromOrders)
		s := adopt(t, c, func(*repo) *user { return nil })
		says(t, getErr(s, new(Scope), newHost(1)), "dependency cycle")
		says(t, s.Prepare(), "dependency cycle")
		succeeds(t, s.Missing())
		equal(t, s.PerRequest(), lifetime == Scoped)
	}
}

func TestCheck_SingletonNeedsScoped(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newOrders, newUser)
	c.Provide(Transient, newRepo)
	c.Provide(Scoped, newDB)
	says(t, c.Check(),
		"the singleton *container.orders (newOrders) needs *container.db (through newRepo), which is scoped",
		"the singleton *container.user (newUser) needs *container.request, which is scoped")
	says(t, getErr(lookup[*orders](t, c), new(Scope), newHost(1)), "which is scoped")
}

func TestCheck_LeavesUsedServicesToMissing(t *testing.T) {
	c := newContainer()
	source := nextLine()
	c.Provide(Singleton, newOrders, newRepo)
	const fix = ", which nothing provides.\n    Add app.Provide(<a constructor of *container.db>)"
	equal(t, c.Check().Error(), source+": newRepo needs *container.db"+fix)
	s := lookup[*orders](t, c)
	succeeds(t, c.Check(s))
	equal(t, s.Missing().Error(), "needs *container.db (through newOrders, newRepo)"+fix)
	equal(t, c.Unprovided(reflect.TypeFor[*db]()).Error(), "needs *container.db"+fix)
	says(t, getErr(s, nil, nil), "newRepo needs *container.db"+fix)
}

func TestCheck_FixNamesNearMiss(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, newDB, repo{})
	says(t, c.Unprovided(reflect.TypeFor[store]()), "flight.As[container.store](newDB)")
	says(t, c.Unprovided(reflect.TypeFor[db]()), "*container.db is provided, and differs only by a pointer")
	says(t, c.Unprovided(reflect.TypeFor[*repo]()), "differs only by a pointer")
	says(t, c.Unprovided(reflect.TypeFor[string]()), "named type")
}

func TestCheck_UnusedOverride(t *testing.T) {
	c := newContainer()
	c.Provide(Singleton, As[store](newDB))
	c.Override(&fake{}, &db{})
	c.Provide(Singleton, newRepo)
	says(t, c.Check(), "the override of *container.fake has no effect", "flight.As[container.store]")
	lookup[*fake](t, c)
	succeeds(t, c.Check())
}

func TestPrepare_BuildsOnlySingletons(t *testing.T) {
	c, j := newContainer(), new(journal)
	c.Provide(Scoped, func(*repo, *request) *orders { j.note("orders"); return nil })
	c.Provide(Transient, func(*db) *repo { j.note("repo"); return nil })
	c.Provide(Singleton, func() *db { j.note("db"); return nil }, func() *user { j.note("user"); return nil })
	succeeds(t, lookup[*orders](t, c).Prepare())
	j.reads(t, "db")
}

func failingDB() (*db, error) { return nil, errBoom }

func TestPrepare_NamesFailedConstructor(t *testing.T) {
	c := newContainer()
	source := nextLine()
	c.Provide(Singleton, failingDB, newRepo)
	err := lookup[*repo](t, c).Prepare()
	equal(t, err.Error(), source+": failingDB could not build *container.db: boom")
	equal(t, errors.Is(err, errBoom), true)
}
