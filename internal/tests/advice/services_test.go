package advice_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/samber/do/v2"

	"github.com/flight/flight"
	"github.com/flight/flight/container"
)

type (
	pantry       struct{ stock string }
	kitchen      struct{ stock string }
	stocked      interface{ Stock() string }
	barePantry   struct{}
	stockFunc    func() (string, bool)
	stockSetting struct{ Value string }
)

func (p *pantry) Stock() string { return p.stock }
func (p *pantry) Close() error  { return nil }

func (*kitchen) cook(p *pantry) string { return p.stock }

func newPantry() *pantry                      { return &pantry{"rice"} }
func newKitchen(p *pantry) *kitchen           { return &kitchen{p.stock} }
func pantryOfQuery(c *flight.Context) *pantry { return &pantry{c.Query("stock")} }
func countStock() (string, bool)              { return "rice", true }
func showPantry(p *pantry) string             { return p.stock }
func showKitchen(k *kitchen) string           { return k.stock }
func showStocked(s stocked) string            { return s.Stock() }

func pantryWithFinish() (*pantry, func(error) error, error) {
	return newPantry(), func(error) error { return nil }, nil
}

type (
	scopedProvider     struct{ provider any }
	transientProvider  struct{ provider any }
	overridingProvider struct{ provider any }
)

// stocking serves a handler at the root. Its providers are singletons, unless they are wrapped.
func stocking(handler any, providers ...any) declare {
	return func(app *flight.Engine) {
		for _, provider := range providers {
			switch p := provider.(type) {
			case scopedProvider:
				app.ProvideScoped(p.provider)
			case transientProvider:
				app.ProvideTransient(p.provider)
			case overridingProvider:
				app.Override(p.provider)
			default:
				app.Provide(p)
			}
		}
		app.Get("/", handler)
	}
}

// riceCase returns a case in which every fix serves the same stock.
func riceCase(mistake declare, says string, followed ...declare) adviceCase {
	return adviceCase{mistake: mistake, says: says, followed: followed, request: "GET /?stock=rice", want: "200 rice"}
}

// resolvingCase asks the engine for a pantry that only a request can give.
func resolvingCase(provider any, says string) adviceCase {
	setUp := stocking(func(c *flight.Context) (string, error) {
		p, err := flight.Resolve[*pantry](c)
		if err != nil {
			return "", err
		}
		return p.stock, nil
	}, provider)
	return adviceCase{
		refusal: func(*testing.T) error {
			_, err := flight.Resolve[*pantry](newApp(setUp, true))
			return err
		},
		says:  says,
		fixed: func(*testing.T) error { return checkReply(setUp, "GET /?stock=rice", "200 rice") },
	}
}

// checkReply does for fixed what request and want do for followed.
func checkReply(setUp declare, request, want string) error {
	app := newApp(setUp, true)
	if err := app.Build(); err != nil {
		return err
	}
	if got := send(app, request); got != want {
		return fmt.Errorf("%s returns %q, want %q", request, got, want)
	}
	return nil
}

func kitchenFromDo(injector do.Injector) (*kitchen, error) {
	p, err := do.Invoke[*pantry](injector)
	if err != nil {
		return nil, err
	}
	return newKitchen(p), nil
}

var _ = addCases(map[string]adviceCase{
	"service: not provided": riceCase(stocking(showKitchen, newKitchen),
		"Add app.Provide(<a constructor of *advice_test.pantry>)",
		stocking(showKitchen, newKitchen, newPantry)),
	"service: only its implementation is provided": riceCase(stocking(showStocked, newPantry),
		"*advice_test.pantry implements it: provide that as flight.As[advice_test.stocked](newPantry)",
		stocking(showStocked, flight.As[stocked](newPantry)),
		stocking(showStocked, newPantry, func(p *pantry) stocked { return p })),
	"service: without its star": riceCase(stocking(func(p pantry) string { return p.stock }, newPantry),
		"*advice_test.pantry is provided, and differs only by a pointer: ask for that instead",
		stocking(showPantry, newPantry)),
	"service: a handler's Context without its star": riceCase(stocking(func(flight.Context) string { return "" }),
		"Ask for *flight.Context, which each request supplies",
		stocking(func(c *flight.Context) string { return c.Query("stock") })),
	"service: a constructor's Context without its star": riceCase(
		stocking(showPantry, scopedProvider{func(flight.Context) *pantry { return nil }}),
		"Ask for *flight.Context, which each request supplies",
		stocking(showPantry, scopedProvider{pantryOfQuery})),
	"service: needs a bare string": riceCase(stocking(showPantry, func(stock string) *pantry { return &pantry{stock} }),
		"Wrap it in a named type, and provide that: type Setting struct{ Value string }",
		stocking(showPantry, stockSetting{"rice"}, func(s stockSetting) *pantry { return &pantry{s.Value} })),
	"service: is a bare string": riceCase(stocking(showPantry, newPantry, "rice"),
		"Wrap it in a named type, and provide that: type Setting struct{ Value string }",
		stocking(func(s stockSetting) string { return s.Value }, stockSetting{"rice"})),
	"service: is a part of the request": riceCase(
		stocking(showPantry, newPantry, &http.Request{Host: "rice"}),
		"Wrap it in a type of your own",
		func(app *flight.Engine) {
			type upstream struct{ *http.Request }
			stocking(func(u upstream) string { return u.Host }, upstream{&http.Request{Host: "rice"}})(app)
		}),
	"service: a part of the request, resolved": riceCase(
		func(app *flight.Engine) {
			app.Bootstrap(func() error {
				_, err := flight.Resolve[*http.Request](app)
				return err
			})
		},
		"Take it as a parameter of a handler or of a scoped constructor",
		stocking(func(r *http.Request) string { return r.FormValue("stock") }),
		stocking(showPantry, scopedProvider{func(r *http.Request) *pantry { return &pantry{r.FormValue("stock")} }})),
	"service: a reference without a type": {
		mistake: func(app *flight.Engine) { app.Resource("/shelves", container.Ref{}) },
		says:    "Use flight.Of[T]()",
		followed: ways(func(app *flight.Engine) {
			app.Provide(newPantry)
			app.Resource("/shelves", flight.Of[*pantry]()).Action("index", "Stock")
		}),
		request: "GET /shelves", want: "200 rice",
	},
	"service: a reference as a provider": riceCase(stocking(showPantry, flight.Of[*pantry]()),
		"Pass a constructor or a value, or flight.As[T](<a constructor>)",
		stocking(showPantry, newPantry), stocking(showPantry, newPantry()), stocking(showPantry, flight.As[*pantry](newPantry))),
	"service: nil": riceCase(stocking(showPantry, (*pantry)(nil)),
		"Pass a constructor or a ready value",
		stocking(showPantry, newPantry), stocking(showPantry, newPantry())),
	"service: a function that is no constructor": riceCase(stocking(showPantry, countStock),
		"Return T, (T, error) or, if scoped, (T, func(error) error, error)\n"+
			"    If the function is itself the service, pass flight.As[<its type>](countStock)",
		stocking(showPantry, newPantry),
		stocking(showPantry, func() (*pantry, error) { return newPantry(), nil }),
		stocking(showPantry, scopedProvider{pantryWithFinish}),
		stocking(func(f stockFunc) string { stock, _ := f(); return stock }, flight.As[stockFunc](countStock)),
		stocking(func(f func() (string, bool)) string { stock, _ := f(); return stock }, flight.As[func() (string, bool)](countStock))),
	"service: a value whose pointer has the methods": riceCase(stocking(showStocked, flight.As[stocked](pantry{"rice"})),
		"Its methods have pointer receivers: give a *advice_test.pantry",
		stocking(showStocked, flight.As[stocked](&pantry{"rice"}))),
	"service: lacks a method of its interface": riceCase(stocking(showStocked, flight.As[stocked](barePantry{})),
		"It lacks the method Stock",
		stocking(showStocked, flight.As[stocked](struct {
			barePantry
			*pantry
		}{pantry: newPantry()}))),
	"service: a scoped value": riceCase(stocking(showPantry, scopedProvider{newPantry()}),
		"Pass a constructor, or give the value to app.Provide",
		stocking(showPantry, scopedProvider{newPantry}), stocking(showPantry, newPantry())),
	"service: provided twice": riceCase(stocking(showPantry, &pantry{"beans"}, newPantry),
		"Remove one of them, or replace it with app.Override",
		stocking(showPantry, newPantry), stocking(showPantry, &pantry{"beans"}, overridingProvider{newPantry})),
	"service: provided by the framework too": riceCase(stocking(showPantry, newPantry, flight.As[do.Injector](do.New())),
		"Remove this one, or pass it to app.Override",
		stocking(showPantry, newPantry), stocking(showPantry, newPantry, overridingProvider{flight.As[do.Injector](do.New())})),
	"service: an override of the fake's own type": riceCase(
		stocking(showStocked, flight.As[stocked](&pantry{"beans"}), overridingProvider{newPantry}),
		"Name the type that it replaces: app.Override(flight.As[advice_test.stocked](...))",
		stocking(showStocked, flight.As[stocked](&pantry{"beans"}), overridingProvider{flight.As[stocked](newPantry)})),
	"service: a singleton with a finish function": riceCase(stocking(showPantry, pantryWithFinish),
		"Use app.ProvideScoped, or drop that function and give *advice_test.pantry a Close method",
		stocking(showPantry, scopedProvider{pantryWithFinish}), stocking(showPantry, newPantry)),
	"service: a singleton that keeps a scoped one": riceCase(stocking(showKitchen, newKitchen, scopedProvider{pantryOfQuery}),
		"Provide *advice_test.kitchen with app.ProvideScoped, or pass *advice_test.pantry to its methods",
		stocking(showKitchen, scopedProvider{newKitchen}, scopedProvider{pantryOfQuery}),
		stocking(func(k *kitchen, p *pantry) string { return k.cook(p) }, &kitchen{}, scopedProvider{pantryOfQuery})),
	"service: a cycle": riceCase(stocking(showKitchen, newKitchen, func(k *kitchen) *pantry { return &pantry{k.stock} }),
		"Move what they share into a service of its own",
		stocking(showKitchen, stockSetting{"rice"},
			func(s stockSetting) *kitchen { return &kitchen{s.Value} }, func(s stockSetting) *pantry { return &pantry{s.Value} })),
	"service: unseen by do": riceCase(stocking(showKitchen, newPantry, kitchenFromDo),
		"do.Invoke[T] sees a provider or an override only if it is given as flight.As[T](...)",
		stocking(showKitchen, flight.As[*pantry](newPantry), kitchenFromDo),
		stocking(showKitchen, &pantry{"beans"}, overridingProvider{flight.As[*pantry](newPantry)}, kitchenFromDo)),
	"service: scoped, outside a request": resolvingCase(scopedProvider{pantryOfQuery},
		"so it exists only during a request.\n    Resolve it from the request's *flight.Context"),
	"service: transient, outside the request that it needs": resolvingCase(transientProvider{pantryOfQuery},
		"which exists only during a request.\n    Resolve it from the request's *flight.Context"),
})
