package engine_test

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight/engine"

	"github.com/flight/flight/container"
)

type (
	apiKey struct {
		engine.Input
		Key string `header:"X-Key"`
	}
	member       struct{}
	folder       struct{}
	projectStore struct{}
	audit        struct{}
	stamp        struct{}
	workbench    struct{}
)

func noting[T any](seen *journal, name string) (*T, func(error) error, error) {
	seen.note(name)
	return new(T), func(error) error { return nil }, nil
}

// orderedApp has a guard and a loader that take inputs, two services with finish functions, and some that need those.
func orderedApp(seen *journal) *engine.Engine {
	app := newApp()
	app.RequireGuard(container.Of[*member]())
	app.ProvideScoped(
		func(apiKey) *member { seen.note("member"); return &member{} },
		func(apiKey) *folder { seen.note("folder"); return &folder{} },
		func(context.Context) (*unitOfWork, func(error) error, error) { return noting[unitOfWork](seen, "tx") },
		func(*engine.Events) (*audit, func(error) error, error) { return noting[audit](seen, "audit") },
		func(*unitOfWork) *projectStore { seen.note("store"); return &projectStore{} },
		func(*unitOfWork, *stamp, *folder, *member) *workbench { seen.note("workbench"); return &workbench{} },
	)
	app.ProvideTransient(func(*http.Request) *stamp { seen.note("stamp"); return &stamp{} })
	return app
}

func (*workbench) Use(*audit) {}

func TestOrder_GuardsFirstAndTransactionsLast(t *testing.T) {
	for want, handler := range map[string]any{
		"member folder tx":                       func(*unitOfWork, *folder, *member) {},
		"member stamp tx":                        func(*unitOfWork, *stamp, *member) {},
		"member tx store folder":                 func(*projectStore, *folder, *member) {},
		"member folder audit tx":                 func(*audit, *unitOfWork, *folder, *member) {},
		"member audit tx store":                  func(*audit, *projectStore, *member) {},
		"member stamp folder tx workbench":       func(*workbench) {},
		"member stamp folder audit tx workbench": (*workbench).Use,
	} {
		seen := &journal{}
		app := orderedApp(seen)
		app.Get("/", handler)
		ask(t, app, "GET /").status(200)
		equal(t, "order", seen.take(), want)
	}
}

func TestOrder_HoldsForResolve(t *testing.T) {
	seen := &journal{}
	app := orderedApp(seen)
	app.Get("/", func(c *engine.Context) error {
		_, first := engine.Resolve[*workbench](c)
		_, second := engine.Resolve[*workbench](c) // Its transient is not built again.
		return cmp.Or(first, second)
	}).Public()
	ask(t, app, "GET /").status(200)
	equal(t, "order", seen.take(), "stamp folder member tx workbench")
}

func TestOrder_AFinisherThatSeesTheRequestKeepsItsPlace(t *testing.T) {
	refuse := func() (*audit, func(error) error, error) { return nil, nil, engine.Error(401, "") }
	for _, constructor := range []any{
		func(*engine.Context) (*audit, func(error) error, error) { return refuse() },
		func(*http.Request) (*audit, func(error) error, error) { return refuse() },
		func(apiKey) (*audit, func(error) error, error) { return refuse() },
	} {
		app := newApp()
		app.ProvideScoped(constructor, func(apiKey) (*folder, error) { return nil, engine.Error(404, "") })
		app.Get("/", func(*audit, *folder) {})
		ask(t, app, "GET /").status(401)
	}
}

func TestOrder_TheContextIsFilledLast(t *testing.T) {
	app := newApp()
	app.ProvideScoped(
		func(c *engine.Context) *member {
			c.SetContext(context.WithValue(c.Context(), depthKey{}, "acme"))
			return &member{}
		},
		func(ctx context.Context, r *http.Request, _ *member) *visitorName {
			return &visitorName{fmt.Sprint(ctx.Value(depthKey{}), " ", r.Context().Value(depthKey{}))}
		})
	app.Get("/", func(ctx context.Context, r *http.Request, name *visitorName) string {
		return fmt.Sprint(name.text, " ", ctx.Value(depthKey{}), " ", r.Context().Value(depthKey{}))
	})
	ask(t, app, "GET /").is(200, "acme acme acme acme")
}

type visitorName struct{ text string }

// graph is some generated scoped services. Service i has the type [i]byte, and needs only lower ones.
type graph struct {
	needs     [][]int
	hasFinish []bool
	wanted    []int
}

func randomGraph(random *rand.Rand) (g graph) {
	const size = 7
	for i := range size {
		g.needs = append(g.needs, random.Perm(i)[:random.IntN(min(i, 2)+1)])
		g.hasFinish = append(g.hasFinish, random.IntN(3) == 0)
	}
	g.wanted = random.Perm(size)[:4]
	return g
}

func typesOf(services []int) (types []reflect.Type) {
	for _, i := range services {
		types = append(types, reflect.ArrayOf(i, reflect.TypeFor[byte]()))
	}
	return types
}

// order serves one request, and returns the order of construction.
func (g graph) order(t *testing.T) (built []int) {
	app := newApp()
	for i, needs := range g.needs {
		out := typesOf([]int{i})
		results := []reflect.Value{reflect.Zero(out[0])}
		if g.hasFinish[i] {
			out = append(out, reflect.TypeFor[func(error) error](), reflect.TypeFor[error]())
			results = append(results, reflect.ValueOf(func(error) error { return nil }), reflect.Zero(out[2]))
		}
		app.ProvideScoped(reflect.MakeFunc(reflect.FuncOf(typesOf(needs), out, false), func([]reflect.Value) []reflect.Value {
			built = append(built, i)
			return results
		}).Interface())
	}
	app.Get("/", reflect.MakeFunc(reflect.FuncOf(typesOf(g.wanted), nil, false), func([]reflect.Value) []reflect.Value { return nil }).Interface())
	ask(t, app, "GET /").status(200)
	return built
}

// depthFirst is the order without any rule.
func (g graph) depthFirst(order, services []int) []int {
	for _, i := range services {
		if !slices.Contains(order, i) {
			order = append(g.depthFirst(order, g.needs[i]), i)
		}
	}
	return order
}

func (g graph) only(order []int, hasFinish bool) string {
	return fmt.Sprint(slices.DeleteFunc(slices.Clone(order), func(i int) bool { return g.hasFinish[i] != hasFinish }))
}

func TestOrder_OnlyFinishersMoveAndAsFarAsTheyCan(t *testing.T) {
	random := rand.New(rand.NewPCG(20, 1))
	for range 300 {
		g := randomGraph(random)
		built, natural := g.order(t), g.depthFirst(nil, g.wanted)
		equal(t, fmt.Sprint(g, ": finishers"), g.only(built, true), g.only(natural, true))
		equal(t, fmt.Sprint(g, ": others"), g.only(built, false), g.only(natural, false))
		for at, i := range built {
			if slices.ContainsFunc(g.needs[i], func(need int) bool { return !slices.Contains(built[:at], need) }) {
				t.Errorf("%v: %d comes before what it needs in %v", g, i, built)
			}
			if at > 0 && !g.hasFinish[i] && g.hasFinish[built[at-1]] && !slices.Contains(g.needs[i], built[at-1]) {
				t.Errorf("%v: %d could have waited for %d in %v", g, built[at-1], i, built)
			}
		}
	}
}

type connectionPool struct{}

func (*connectionPool) Acquire() {}

func TestPoolWarning_OnlyWhereATransactionIsCertainToBeOpen(t *testing.T) {
	type replica *connectionPool
	for name, c := range map[string]struct {
		declare func(*engine.Engine)
		warns   bool
	}{
		"the order avoids it": {func(app *engine.Engine) { app.Get("/", func(*unitOfWork, *folder) {}) }, false},
		"built before":        {func(app *engine.Engine) { app.Get("/", func(*folder) {}).Use(func(*folder) {}, func(*unitOfWork) {}) }, false},
		"another pool":        {func(app *engine.Engine) { app.Get("/", func(*stamp) {}).Use(func(*unitOfWork) {}) }, false},
		"behind a store":      {func(app *engine.Engine) { app.Get("/", func(*projectStore, *folder) {}) }, true},
		"engine middleware":   {func(app *engine.Engine) { app.Use(func(*unitOfWork) {}).Get("/", func(*folder) {}) }, true},
		"BeforeAction":        {func(app *engine.Engine) { app.BeforeAction(func(*unitOfWork) {}); app.Get("/", func(*folder) {}) }, true},
		"AfterRequest":        {func(app *engine.Engine) { app.AfterRequest(func(*folder) {}); app.Get("/", func(*unitOfWork) {}) }, true},
		"a listener":          {func(app *engine.Engine) { app.On(func(audit, *projectStore, *folder) {}) }, true},
	} {
		build := func(set func(*engine.Config)) error {
			inner, outer := newApp(), newApp()
			inner.Provide(&connectionPool{}, replica(&connectionPool{}))
			inner.ProvideScoped(
				func(*connectionPool) (*unitOfWork, func(error) error, error) { return nil, nil, nil },
				func(*connectionPool) *folder { return nil },
				func(replica) *stamp { return nil },
				func(*unitOfWork) *projectStore { return nil })
			c.declare(inner)
			set(&outer.Config)
			outer.Mount("/", inner)
			return outer.Check()
		}
		equal(t, name+": under Strict", build(func(c *engine.Config) { c.Strict = true }), nil)
		err := build(func(c *engine.Config) { c.StrictLevel = 2 })
		equal(t, fmt.Sprint(name, ": warns: ", err), strings.Contains(fmt.Sprint(err), "Take the transaction instead"), c.warns)
	}
}

func TestOrder_AGuardOvertakesOnlyWhatItMay(t *testing.T) {
	seen := &journal{}
	app := newApp()
	app.ProvideScoped(
		func(apiKey) *member { seen.note("member"); return &member{} },
		func() *folder { seen.note("folder"); return &folder{} },
		func(*engine.Context) (*audit, func(error) error, error) { return noting[audit](seen, "session") })
	guarded := app.Group("", nil).RequireGuard(container.Of[*member]())
	guarded.Get("/session/member/folder", func(*folder, *audit, *member) {})
	guarded.Get("/member/folder/session", func(*folder, *member, *audit) {})
	app.Get("/folder/member", func(*folder, *member) {})
	for _, route := range app.Routes() {
		ask(t, app, "GET "+route.Pattern).status(200)
		equal(t, "order", "/"+strings.ReplaceAll(seen.take(), " ", "/"), route.Pattern)
	}
}
