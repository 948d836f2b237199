package advice_test

import (
	"net/http"
	"testing/fstest"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

type guardUser struct{}

func newGuardUser() (*guardUser, error) { return nil, flight.Error(http.StatusUnauthorized, "who?") }

func takeGuardUser(*guardUser) {}

type (
	openPages   struct{}
	closedPages struct{}
)

func (openPages) Index() string             { return "open" }
func (closedPages) Index(*guardUser) string { return "closed" }

// guarding requires a user, whom every request lacks. It answers every error with "refused".
func guarding(routes declare) declare {
	return func(app *flight.Engine) {
		app.OnError(func(c *flight.Context, _ error) { _, _ = c.Write([]byte("refused")) })
		app.ProvideScoped(newGuardUser)
		app.RequireGuard(flight.Of[*guardUser]())
		routes(app)
	}
}

// guardCase is a route without its guard. Each fix either refuses an unauthenticated client, or makes the route public.
type guardCase struct {
	mistake           declare
	says              string
	refusing, opening []declare
	path, openAnswer  string
}

func addGuardCases(guards map[string]guardCase) bool {
	for name, g := range guards {
		add := func(outcome, want string, followed []declare) {
			c := adviceCase{mistake: guarding(g.mistake), says: g.says, request: "GET " + g.path, want: want}
			if want == "" {
				c.request = ""
			}
			for _, way := range followed {
				c.followed = append(c.followed, guarding(way))
			}
			if len(followed) > 0 {
				addCases(map[string]adviceCase{"guard: " + name + ", " + outcome: c})
			}
		}
		add("refusing", "401 refused", g.refusing)
		add("public", g.openAnswer, g.opening)
	}
	return true
}

var guardedFiles = fstest.MapFS{"a.txt": {Data: []byte("open")}}

// pagesVia declares a controller, and then a way to it.
func pagesVia(way declare, controller any, middleware ...any) declare {
	return func(app *flight.Engine) {
		app.Controller("pages", controller).Actions("Index").Use(middleware...)
		way(app)
	}
}

func byFallbacks(app *flight.Engine)    { app.Fallbacks() }
func byDefaultRoute(app *flight.Engine) { app.Config.DefaultRoute = "pages/index" }
func byCatchAll(app *flight.Engine)     { _ = app.CatchAll("pages/index") } // Build reports its mistakes.

var _ = addGuardCases(map[string]guardCase{
	"a route": {
		mistake: handling("/", replying("open")),
		says:    "Take a *advice_test.guardUser in the handler or in middleware, or say .Public().",
		refusing: ways(handling("/", takeGuardUser),
			func(app *flight.Engine) { app.Get("/", replying("open")).Use(takeGuardUser) }),
		opening: ways(func(app *flight.Engine) { app.Get("/", replying("open")).Public() }),
		path:    "/", openAnswer: "200 open",
	},
	"a mount": {
		mistake:  func(app *flight.Engine) { app.Mount("/m", http.FileServerFS(guardedFiles)) },
		says:     "Add .Use(func(*advice_test.guardUser) {}), or say .Public().",
		refusing: ways(func(app *flight.Engine) { app.Mount("/m", http.FileServerFS(guardedFiles)).Use(takeGuardUser) }),
		opening:  ways(func(app *flight.Engine) { app.Mount("/m", http.FileServerFS(guardedFiles)).Public() }),
		path:     "/m/a.txt", openAnswer: "200 open",
	},
	"a redirect": {
		mistake:  func(app *flight.Engine) { app.Redirect("/a", "/b", http.StatusFound) },
		says:     "Add .Use(func(*advice_test.guardUser) {}), or say .Public().",
		refusing: ways(func(app *flight.Engine) { app.Redirect("/a", "/b", http.StatusFound).Use(takeGuardUser) }),
		opening:  ways(func(app *flight.Engine) { app.Redirect("/a", "/b", http.StatusFound).Public() }),
		path:     "/a",
	},
	"files": {
		mistake:  func(app *flight.Engine) { app.Static("/s", guardedFiles) },
		says:     "Declare the files in a group with the middleware func(*advice_test.guardUser) {}, or say .Public().",
		refusing: ways(func(app *flight.Engine) { app.Group("", nil, takeGuardUser).Static("/s", guardedFiles) }),
		opening:  ways(func(app *flight.Engine) { app.Static("/s", guardedFiles).Public() }),
		path:     "/s/a.txt", openAnswer: "200 open",
	},
	"the OpenAPI document": {
		mistake: func(app *flight.Engine) { openapi.Serve(app) },
		says:    "Add app.Use(func(*advice_test.guardUser) {}), which guards public routes too, or set Public in openapi.Options.",
		refusing: ways(func(app *flight.Engine) {
			openapi.Serve(app)
			app.Use(takeGuardUser)
		}),
		opening: ways(func(app *flight.Engine) { openapi.Serve(app, openapi.Options{Public: true}) }),
		path:    "/openapi.json",
	},
	"a resource": {
		mistake: func(app *flight.Engine) { app.Resource("/pages", openPages{}) },
		says:    "Index or in middleware, or say .Route(<its action>).Public().",
		refusing: ways(
			func(app *flight.Engine) { app.Resource("/pages", closedPages{}) },
			func(app *flight.Engine) { app.Resource("/pages", openPages{}).Use(takeGuardUser) }),
		opening: ways(func(app *flight.Engine) { app.Resource("/pages", openPages{}).Route("index").Public() }),
		path:    "/pages", openAnswer: "200 open",
	},
	"a convention": {
		mistake:  pagesVia(byFallbacks, openPages{}),
		says:     "Index or in middleware, or declare its controller and a convention for it in a group that says .Public().",
		refusing: ways(pagesVia(byFallbacks, closedPages{}), pagesVia(byFallbacks, openPages{}, takeGuardUser)),
		opening: ways(func(app *flight.Engine) {
			public := app.Group("", nil).Public()
			public.Controller("pages", openPages{}).Actions("Index")
			public.Fallbacks()
		}),
		path: "/pages", openAnswer: "200 open",
	},
	"the default route": {
		mistake:  pagesVia(byDefaultRoute, openPages{}),
		says:     "Index or in middleware, or declare a route to it that says .Public().",
		refusing: ways(pagesVia(byDefaultRoute, closedPages{}), pagesVia(byDefaultRoute, openPages{}, takeGuardUser)),
		opening: ways(func(app *flight.Engine) {
			pagesVia(byDefaultRoute, openPages{})(app)
			app.Get("/pages", "pages/index").Public()
		}),
		path: "/", openAnswer: "200 open",
	},
	"CatchAll": {
		mistake:  pagesVia(byCatchAll, openPages{}),
		says:     "Take a *advice_test.guardUser in the action, or in its controller's middleware.",
		refusing: ways(pagesVia(byCatchAll, closedPages{}), pagesVia(byCatchAll, openPages{}, takeGuardUser)),
		path:     "/",
	},
})

var _ = addCases(map[string]adviceCase{
	"guard: no service": {
		mistake:  func(app *flight.Engine) { app.RequireGuard() },
		says:     "Name the one that refuses unauthenticated clients: RequireGuard(flight.Of[*User]())",
		followed: ways(guarding(handling("/", takeGuardUser))),
		request:  "GET /", want: "401 refused",
	},
	"guard: a singleton": {
		mistake:  func(app *flight.Engine) { app.RequireGuard(flight.Of[*guardUser]()).Provide(newGuardUser) },
		says:     "Provide it with app.ProvideScoped.",
		followed: ways(guarding(handling("/", takeGuardUser))),
		request:  "GET /", want: "401 refused",
	},
	"guard: a default route round another's guard": {
		mistake: func(app *flight.Engine) {
			pagesVia(byDefaultRoute, openPages{})(app)
			app.ProvideScoped(newGuardUser)
			app.Resource("/pages", openPages{}).Use(takeGuardUser)
		},
		says: "Name the alias of a route to it.",
		followed: ways(guarding(func(app *flight.Engine) {
			app.Config.DefaultRoute = "pages.index"
			app.Resource("/pages", openPages{}).Use(takeGuardUser)
		})),
		request: "GET /", want: "401 refused",
	},
	"guard: a default route round its host": {
		mistake: func(app *flight.Engine) {
			byDefaultRoute(app)
			app.Group("", nil).Host("example.com").Controller("pages", openPages{}).Actions("Index")
		},
		says: "If it has no route, declare one.",
		followed: ways(func(app *flight.Engine) {
			app.Config.DefaultRoute = "home"
			site := app.Group("", nil).Host("example.com")
			site.Controller("pages", openPages{}).Actions("Index")
			site.Get("/pages", "pages/index").Alias("home")
		}),
		request: "GET /", want: "200 open",
	},
})
