package advice_test

import (
	"net/http"

	"github.com/flight/flight"
)

type unclosedPool struct{}

func (*unclosedPool) Close() error { return nil }

func makeGreeting() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("hello")) })
}

func withExtensions(handler any, extensions ...string) declare {
	return func(app *flight.Engine) { app.Get("/a", handler).Extensions(extensions...) }
}

type countsResult struct{ Counts map[string]int }

func twoNotFounds(prefixes ...string) declare {
	return func(app *flight.Engine) {
		for _, prefix := range prefixes {
			app.Group(prefix, nil).NotFound(replying(prefix))
		}
	}
}

var _ = addCases(map[string]adviceCase{
	"warning: Status on a redirect": {
		mistake:   func(app *flight.Engine) { app.Redirect("/a", "/b", http.StatusFound).Status(http.StatusCreated) },
		says:      "Remove the call.",
		isWarning: true,
		followed:  ways(func(app *flight.Engine) { app.Redirect("/a", "/b", http.StatusFound) }),
	},
	"warning: a result with 204": {
		mistake:   func(app *flight.Engine) { app.Get("/", replying("a")).Status(http.StatusNoContent) },
		says:      "Return only an error, or remove Status.",
		isWarning: true,
		followed: ways(
			func(app *flight.Engine) { app.Get("/", func() error { return nil }).Status(http.StatusNoContent) },
			handling("/", replying("a"))),
	},
	"warning: a handler's maker": {
		mistake: handling("/", makeGreeting), isWarning: true,
		says:     "Call it, and pass its result.",
		followed: ways(handling("/", makeGreeting())),
		request:  "GET /", want: "200 hello",
	},
	"warning: no exported field": {
		mistake: handling("/", func() struct{ n int } { return struct{ n int }{1} }), isWarning: true,
		says:     "Give its fields upper-case first letters.",
		followed: ways(handling("/", func() struct{ N int } { return struct{ N int }{1} })),
		request:  "GET /", want: `200 {"N":1}`,
	},
	"warning: a map in XML": {
		mistake: withExtensions(func() countsResult { return countsResult{} }, "json", "xml"), isWarning: true,
		says: `Tag the field xml:"-", or take xml out of Extensions.`,
		followed: ways(
			func(app *flight.Engine) {
				type result struct {
					Counts map[string]int `xml:"-"`
				}
				withExtensions(func() result { return result{} }, "json", "xml")(app)
			},
			withExtensions(func() countsResult { return countsResult{} }, "json")),
		request: "GET /a.json", want: `200 {"Counts":null}`,
	},
	"warning: a service that is never closed": {
		mistake: func(app *flight.Engine) {
			app.Provide(func() unclosedPool { return unclosedPool{} })
			app.Get("/", func(unclosedPool) {})
		},
		says:      "Provide a *advice_test.unclosedPool, and take that where it is needed.",
		isWarning: true,
		followed: ways(func(app *flight.Engine) {
			app.Provide(func() *unclosedPool { return &unclosedPool{} })
			app.Get("/", func(*unclosedPool) {})
		}),
	},
	"warning: a guard beside its routes": {
		mistake: func(app *flight.Engine) {
			app.Group("/admin", nil, middlewareSees)
			app.Get("/admin/a", middlewareTarget)
		},
		says:      "Declare the routes on the group, or remove it.",
		isWarning: true,
		followed: ways(
			func(app *flight.Engine) { app.Group("/admin", nil, middlewareSees).Get("/a", middlewareTarget) },
			handling("/admin/a", middlewareTarget)),
	},
	"warning: two answers to one miss": {
		mistake: twoNotFounds("/a", "/a"), isWarning: true,
		says:     "Remove one of them, or give it another prefix.",
		followed: ways(twoNotFounds("/a"), twoNotFounds("/a", "/b")),
		request:  "GET /a/x", want: "404 /a",
	},
	"warning: a proxy by name": {
		mistake:  func(app *flight.Engine) { app.Config.TrustedProxies = []string{"localhost"} },
		says:     `Write them as in "127.0.0.1", "10.0.0.0/8" or "unix".`,
		followed: ways(func(app *flight.Engine) { app.Config.TrustedProxies = []string{"127.0.0.1", "10.0.0.0/8", "unix"} }),
	},
	"warning: a language by name": {
		mistake:  func(app *flight.Engine) { app.Config.Languages = []string{"Portuguese"} },
		says:     `Use tags such as "en" or "pt-BR".`,
		followed: ways(func(app *flight.Engine) { app.Config.Languages = []string{"en", "pt-BR"} }),
	},
})
