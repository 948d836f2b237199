package advice_test

import (
	"context"
	"net/http"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

// replying returns a handler that answers with a text.
func replying(text string) func() string { return func() string { return text } }

// patternRoutes declares routes that answer with their patterns.
func patternRoutes(patterns ...string) declare {
	return func(app *flight.Engine) {
		for _, pattern := range patterns {
			app.Route(pattern, replying(pattern))
		}
	}
}

func bracketedID(c *flight.Context) string { return "[" + c.Param("id") + "]" }

func idRoute(pattern string) declare {
	return func(app *flight.Engine) { app.Get(pattern, bracketedID) }
}

// foreignSyntax returns a case for a pattern in the syntax of another router.
func foreignSyntax(pattern, says, fixed, path, id string) adviceCase {
	return adviceCase{
		mistake: idRoute(pattern), says: says, isWarning: true,
		followed: ways(idRoute(fixed)), request: "GET " + path, want: "200 [" + id + "]",
	}
}

// everyPathRule takes every path as its id.
type everyPathRule struct{}

func (*everyPathRule) Parse(_ *http.Request, path string) (map[string]string, error) {
	return map[string]string{"id": path}, nil
}

func (*everyPathRule) Build(_ context.Context, params map[string]string) (string, error) {
	return params["id"], nil
}

func ruleCase(rule any, says string, fixed any) adviceCase {
	with := func(rule any) declare {
		return func(app *flight.Engine) {
			app.Provide(&http.Client{})
			app.Rule(rule, bracketedID)
		}
	}
	return adviceCase{mistake: with(rule), says: says, followed: ways(with(fixed)), request: "GET /a", want: "200 [a]"}
}

var _ = addCases(map[string]adviceCase{
	"route: a colon":              foreignSyntax("/:id", "Write @id, or", "/@id", "/7", "7"),
	"route: braces":               foreignSyntax("/{id}", "Write @id, or", "/@id", "/7", "7"),
	"route: angle brackets":       foreignSyntax("/<int:id>", "Write @id, or", "/@id", "/7", "7"),
	"route: a path in brackets":   foreignSyntax("/<path:id>", "Write @id:.+, or", "/@id:.+", "/a/b", "a/b"),
	"route: three dots":           foreignSyntax("/f/{id...}", "Write @id:.*, or", "/f/@id:.*", "/f/a/b", "a/b"),
	"route: a regex in braces":    foreignSyntax("/{id:[0-9]+}", "Write @id:[0-9]+, or", "/@id:[0-9]+", "/7", "7"),
	"route: a dollar":             foreignSyntax("/a/{$}", "Remove it: a pattern takes only its own path", "/a/", "/a/", ""),
	"route: a verb after braces":  foreignSyntax("/{id}:cancel", `Write @id\, or`, `/@id\:cancel`, "/7:cancel", "7"),
	"route: a word after braces":  foreignSyntax("/{id}_old", `Write @id\, or`, `/@id\_old`, "/7_old", "7"),
	"route: two in one segment":   foreignSyntax("/{a}-{id}", "Write @id, or", "/@a-@id", "/1-2", "2"),
	"route: a colon as text":      foreignSyntax("/:id", `put a \ before it if the text is meant.`, `/\:id`, "/:id", ""),
	"route: braces as text":       foreignSyntax("/{id}", `put a \ before it`, `/\{id}`, "/{id}", ""),
	"route: brackets as text":     foreignSyntax("/<id>", `put a \ before it`, `/\<id>`, "/<id>", ""),
	"route: a dollar as text":     foreignSyntax("/{$}", `put a \ before it`, `/\{$}`, "/{$}", ""),
	"route: an encoded space":     foreignSyntax("/a%20b", "Write /a b, or", "/a b", "/a%20b", ""),
	"route: an encoded at sign":   foreignSyntax("/%40id", `Write /\@id, or`, `/\@id`, "/%40id", ""),
	"route: an encoded question":  foreignSyntax("/a%3F", `Write /a\?, or`, `/a\?`, "/a%3F", ""),
	"route: an encoded bracket":   foreignSyntax("/a%5B", `Write /a\[, or`, `/a\[`, "/a%5B", ""),
	"route: a percent sign meant": foreignSyntax("/a%20b", `put a \ before the % if that is meant.`, `/a\%20b`, "/a%2520b", ""),
	"route: a regex before text": {
		mistake: idRoute("/{id:[0-9]+}.txt"), isWarning: true,
		says:     "Write @id with .Where(\"id\", `[0-9]+`), or",
		followed: ways(func(app *flight.Engine) { app.Get("/@id.txt", bracketedID).Where("id", `[0-9]+`) }),
		request:  "GET /7.txt", want: "200 [7]",
	},

	"route: hidden by a parameter": {
		mistake:  patternRoutes("/users/@id", "/users/new"),
		says:     "Declare it first, or constrain the parameter: @id:[0-9]+",
		followed: ways(patternRoutes("/users/new", "/users/@id"), patternRoutes("/users/@id:[0-9]+", "/users/new")),
		request:  "GET /users/new", want: "200 /users/new",
	},
	"route: hidden by the first of two parameters": {
		mistake:  patternRoutes("/@a/@b", "/users/@id"),
		says:     "Declare it first, or constrain the parameter: @a:[0-9]+",
		followed: ways(patternRoutes("/users/@id", "/@a/@b"), patternRoutes("/@a:[0-9]+/@b", "/users/@id")),
		request:  "GET /users/7", want: "200 /users/@id",
	},
	"route: a hidden number": {
		mistake:  patternRoutes("/v@n", "/v1"),
		says:     "Declare it first, or remove one of the routes.",
		followed: ways(patternRoutes("/v1", "/v@n"), patternRoutes("/v1")),
		request:  "GET /v1", want: "200 /v1",
	},
	"route: hidden by two wider ones": {
		mistake:  patternRoutes("GET /@a", "POST /@a", "GET|POST /b"),
		says:     "Declare it first, or remove it.",
		followed: ways(patternRoutes("GET|POST /b", "GET /@a", "POST /@a"), patternRoutes("GET /@a", "POST /@a")),
	},
	"route: hidden by two": {
		mistake:  patternRoutes("GET /@a", "POST /b", "GET|POST /b"),
		says:     "Remove it, or change its path.",
		followed: ways(patternRoutes("GET /@a", "POST /b"), patternRoutes("GET /@a", "POST /b", "GET|POST /b/c")),
	},
	"route: a last slash": {
		mistake:  patternRoutes("/a", "/a/"),
		says:     "A route takes its path with and without a last slash. Remove one of the routes.",
		followed: ways(patternRoutes("/a")),
		request:  "GET /a/", want: "200 /a",
	},
	"route: twice the same": {
		mistake:  patternRoutes("/@a", "/@b"),
		says:     "They take the same requests. Remove one of the routes, or change its path.",
		followed: ways(patternRoutes("/@b"), patternRoutes("/@a", "/b/@b")),
	},

	"route: an empty alias": {
		mistake:  func(app *flight.Engine) { app.Get("/a", bracketedID).Alias("") },
		says:     "Give it a name, or remove the call.",
		followed: ways(func(app *flight.Engine) { app.Get("/a", bracketedID).Alias("a") }, idRoute("/a")),
	},
	"route: an alias twice": {
		mistake: secondAlias(func(g *flight.Router) { g.Get("/", bracketedID).Alias("list") }),
		says:    "Give one of them another alias, or its group an AliasPrefix.",
		followed: ways(
			secondAlias(func(g *flight.Router) { g.Get("/", bracketedID).Alias("other") }),
			secondAlias(func(g *flight.Router) { g.AliasPrefix("b.").Get("/", bracketedID).Alias("list") })),
	},
	"route: Persist of no parameter": {
		mistake:  func(app *flight.Engine) { app.Get("/@lang", bracketedID).Persist("lng") },
		says:     "which the pattern lacks.\n    Correct the name, or remove the call.",
		followed: ways(func(app *flight.Engine) { app.Get("/@lang", bracketedID).Persist("lang") }, idRoute("/@lang")),
	},
	"route: a group's Where of no parameter": {
		mistake:  func(app *flight.Engine) { app.Where("key", "[0-9]+").Get("/@id", bracketedID) },
		says:     "which none of these routes has.\n    Correct the name, or remove the call.",
		followed: ways(func(app *flight.Engine) { app.Where("id", "[0-9]+").Get("/@id", bracketedID) }, idRoute("/@id")),
		request:  "GET /7", want: "200 [7]",
	},

	"route: a nil rule":      ruleCase(nil, "Give a value with Parse and Build methods.", &everyPathRule{}),
	"route: no rule":         ruleCase(struct{}{}, "Give it Parse and Build methods.", &everyPathRule{}),
	"route: a rule by value": ruleCase(everyPathRule{}, "Pass a *advice_test.everyPathRule.", &everyPathRule{}),
	"route: a scoped rule": ruleCase(func(*http.Request) *everyPathRule { return &everyPathRule{} },
		"Let it use singletons only.", func(*http.Client) *everyPathRule { return &everyPathRule{} }),

	"route: a redirect to itself": {
		mistake: func(app *flight.Engine) { app.Redirect("/old/*", "/old/new", http.StatusFound) },
		says:    "Change the target, or declare the target's route first.",
		followed: ways(
			func(app *flight.Engine) { app.Redirect("/old/*", "/new", http.StatusFound) },
			func(app *flight.Engine) {
				app.Get("/old/new", bracketedID)
				app.Redirect("/old/*", "/old/new", http.StatusFound)
			}),
	},
	"route: a default route that needs values": {
		mistake: defaultingTo("post", func(*engine.Route) {}),
		says:    "Give them a Default, or choose another target.",
		followed: ways(
			defaultingTo("post", func(post *engine.Route) { post.Default("id", 1) }),
			defaultingTo("first", func(*engine.Route) {})),
		request: "GET /", want: "200 [1]",
	},
	"route: an unknown default route": {
		mistake:  defaultingTo("/one", func(*engine.Route) {}),
		says:     "Give an alias or an action.",
		followed: ways(defaultingTo("first", func(*engine.Route) {}), defaultingTo("start/index", func(*engine.Route) {})),
		request:  "GET /", want: "200 [1]",
	},
})

func secondAlias(second func(*flight.Router)) declare {
	return func(app *flight.Engine) {
		app.Get("/a", bracketedID).Alias("list")
		app.Group("/b", second)
	}
}

type startController struct{}

func (startController) Index() string { return "[1]" }

func defaultingTo(target string, adjust func(post *engine.Route)) declare {
	return func(app *flight.Engine) {
		app.Config.DefaultRoute = target
		adjust(app.Get("/posts/@id", bracketedID).Alias("post"))
		app.Get("/one", replying("[1]")).Alias("first")
		app.Controller("start", startController{}).Actions("Index")
	}
}
