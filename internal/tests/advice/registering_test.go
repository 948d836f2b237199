package advice_test

import (
	"context"
	"net/http"
	"net/netip"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

type foundModule struct{}

func (foundModule) Register(r *flight.Router) { r.Get("/a", func() string { return "found" }) }

func groupedUnder(prefix string) declare {
	return func(app *flight.Engine) { app.Group(prefix, foundModule{}.Register) }
}

func withAlias(name string) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Alias(name) }
}

func withStatus(code int) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Status(code) }
}

func withErrors(codes ...int) patternOption {
	return func(r *engine.Route) *engine.Route { return r.Errors(codes...) }
}

func streamingWith(status int) declare {
	return func(app *flight.Engine) { app.Get("/", func() {}).StreamWithHeaders(status, nil) }
}

func namingMiddleware(first, second string) declare {
	return func(app *flight.Engine) {
		app.Middleware(first, func() {})
		app.Middleware(second, func() {})
		app.Use(first, second)
	}
}

var _ = addCases(map[string]adviceCase{
	"registering: a prefix without a slash": patternCase(groupedUnder("api"), "Write /api", "/api/a", groupedUnder("/api")),
	"registering: a nil module": patternCase(func(app *flight.Engine) { app.Module("/api", nil) },
		"Give a value with a Register method.", "/api/a", func(app *flight.Engine) { app.Module("/api", foundModule{}) }),
	"registering: an engine in itself": patternCase(func(app *flight.Engine) { app.Mount("/api", app) },
		"Use a group.", "/api/a", groupedUnder("/api")),
	"registering: a list as a default": patternCase(matching("/a(/@b)", withDefault("b", []int{1})),
		"Give a string, a number, a bool or a text marshaler.", "/a",
		matching("/a(/@b)", withDefault("b", "1")), matching("/a(/@b)", withDefault("b", 1.5)),
		matching("/a(/@b)", withDefault("b", true)), matching("/a(/@b)", withDefault("b", netip.IPv6Loopback()))),
	"registering: two aliases": {
		mistake: matching("/", withAlias("home"), withAlias("start")), says: "Remove one of the calls.", isWarning: true,
		followed: ways(matching("/", withAlias("home")), matching("/", withAlias("start"))),
	},
	"registering: an error as the status of success": {
		mistake: matching("/", withStatus(404)), says: "Use one from 200 to 399.",
		followed: ways(matching("/", withStatus(200)), matching("/", withStatus(399))),
	},
	"registering: a success among the errors": {
		mistake: matching("/", withErrors(200)), says: "Use one from 400 to 599.", followed: ways(matching("/", withErrors(400, 599))),
	},
	"registering: a stream's status": {
		mistake: streamingWith(100), says: "Use one from 200 to 599.", followed: ways(streamingWith(200), streamingWith(599)),
	},
	"registering: one name for two middleware": {
		mistake: namingMiddleware("auth", "auth"), says: "Give one of them another name.", followed: ways(namingMiddleware("auth", "admin")),
	},
	"registering: a nil function": {
		mistake: func(app *flight.Engine) { app.URLFilter(nil) },
		says:    "Give it a function.",
		followed: ways(func(app *flight.Engine) {
			app.URLFilter(func(_ *flight.Context, target string, _ flight.Params) string { return target })
		}),
	},
	"registering: Bootstrap inside Update": {
		refusal: func(t *testing.T) error {
			app := newApp(matching("/"), true)
			if err := app.Build(); err != nil {
				t.Fatal(err)
			}
			return app.Update(func(r *flight.Router) { r.Bootstrap(func() {}) })
		},
		says: "Call it before Build.",
		fixed: func(*testing.T) error {
			return newApp(func(app *flight.Engine) { app.Bootstrap(func() {}) }, true).Build()
		},
	},
})

type shelfRule struct{}

func (shelfRule) Parse(_ *http.Request, path string) (map[string]string, error) {
	if path != "shelf" {
		return nil, nil
	}
	return map[string]string{}, nil
}

func (shelfRule) Build(context.Context, map[string]string) (string, error) { return "shelf", nil }

// showingLocation puts a redirect's target into its body, where a case can see it.
func showingLocation(c *flight.Context) error {
	return c.Text(http.StatusFound, c.Header().Get("Location"))
}

// redirectCase returns a case in which every fix leads from the target to the location.
func redirectCase(mistake declare, says, target, location string, followed ...declare) adviceCase {
	c := adviceCase{mistake: mistake, says: says, request: "GET " + target, want: "302 " + location}
	for _, way := range followed {
		c.followed = append(c.followed, func(app *flight.Engine) {
			app.AfterRequest(showingLocation)
			way(app)
		})
	}
	return c
}

// redirectingTo declares a redirect, beside a route with the alias "shelves" that has the options.
func redirectingTo(pattern, to string, options ...patternOption) declare {
	return func(app *flight.Engine) {
		app.Redirect(pattern, to, http.StatusFound)
		matching("/shelves", append(options, withAlias("shelves"))...)(app)
	}
}

func redirectingWith(status int) declare {
	return func(app *flight.Engine) { app.Redirect("/old", "/new", status) }
}

func redirectingToTLS(base string, options ...patternOption) declare {
	return func(app *flight.Engine) {
		app.Config.BaseURL = base
		redirectingTo("/old", "shelves", append(options, withScheme("https"))...)(app)
	}
}

var _ = addCases(map[string]adviceCase{
	"redirecting: another status": {
		mistake: redirectingWith(200), says: "Use 301, 302, 303, 307 or 308.",
		followed: ways(redirectingWith(301), redirectingWith(302), redirectingWith(303), redirectingWith(307), redirectingWith(308)),
	},
	"redirecting: to nothing known": redirectCase(redirectingTo("/old", "elsewhere"),
		"Give an alias, an action, a path from /, or an absolute URL.", "/old", "/shelves",
		redirectingTo("/old", "shelves"), redirectingTo("/old", "/shelves"),
		func(app *flight.Engine) {
			app.Redirect("/old", "shelves/index", http.StatusFound)
			app.Controller("shelves", listedShelves{}).Actions("Index")
			app.Get("/shelves", "shelves/index")
		}),
	"redirecting: to a URL without a scheme": redirectCase(redirectingTo("/old/@id", "//example.com/new/@id"),
		`Write it as in "/new/@id" or "https://example.com/new/@id".`, "/old/7", "https://example.com/new/7",
		redirectingTo("/old/@id", "https://example.com/new/@id")),
	"redirecting: to a host with a parameter": redirectCase(redirectingTo("/old/@tenant", "https://@tenant.example.com/shelves"),
		"Parameters may stand only in the path. For another host of this site, use an alias.", "/old/a", "https://a.example.com/shelves",
		redirectingTo("/old/@tenant", "shelves", withHost("@tenant.example.com"), withScheme("https"))),
	"redirecting: without the target's parameter": redirectCase(redirectingTo("/old", "/new/@id"),
		"Add the parameter or a Default,", "/old/7", "/new/7",
		redirectingTo("/old/@id", "/new/@id"),
		func(app *flight.Engine) { app.Redirect("/old/7", "/new/@id", http.StatusFound).Default("id", 7) }),
	"redirecting: to a literal @": redirectCase(redirectingTo("/old", "/@me"), `or write \@ for a literal.`, "/old", "/@me",
		redirectingTo("/old", `/\@me`)),
	"redirecting: to https without a host": redirectCase(redirectingToTLS("/app"),
		`Give Config.BaseURL a host, as in "https://example.com", or give the target a Host.`, "/app/old", "https://example.com/app/shelves",
		redirectingToTLS("https://example.com/app"), redirectingToTLS("/app", withHost("example.com"))),
	"redirecting: to a custom rule": redirectCase(
		func(app *flight.Engine) {
			app.Redirect("/old", "shelf", http.StatusFound)
			app.Rule(shelfRule{}, func() {}).Alias("shelf")
		},
		"Redirect in a handler, with c.URL.", "/old", "/shelf",
		func(app *flight.Engine) {
			app.Get("/old", func(c *flight.Context) error {
				link, err := c.URL("shelf")
				if err != nil {
					return err
				}
				return c.Redirect(link)
			})
			app.Rule(shelfRule{}, func() {}).Alias("shelf")
		}),
})
