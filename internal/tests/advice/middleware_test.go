package advice_test

import (
	"net/http"

	"github.com/flight/flight"
)

// middlewareSees leaves a mark, which middlewareTarget shows.
func middlewareSees(c *flight.Context) error {
	c.Set("seen", true)
	return nil
}

func middlewareTarget(c *flight.Context) string {
	if c.Get("seen") == nil {
		return "it"
	}
	return "seen it"
}

type (
	beforeHook   struct{}
	afterHook    struct{}
	pointerHook  struct{}
	misspeltHook struct{}
	halfHook     struct{ afterHook }
)

func (beforeHook) Before(c *flight.Context) error   { return middlewareSees(c) }
func (afterHook) After()                            {}
func (*pointerHook) Before(c *flight.Context) error { return middlewareSees(c) }
func (*halfHook) Before(c *flight.Context) error    { return middlewareSees(c) }
func (misspeltHook) Befor(c *flight.Context) error  { return middlewareSees(c) }

func behind(middleware any) declare {
	return func(app *flight.Engine) {
		app.Middleware("watch", middlewareSees)
		app.Get("/", middlewareTarget).Use(middleware)
	}
}

func middlewareCase(mistake any, says string, fixed ...any) adviceCase {
	c := adviceCase{mistake: behind(mistake), says: says, request: "GET /", want: "200 seen it"}
	for _, middleware := range fixed {
		c.followed = append(c.followed, behind(middleware))
	}
	return c
}

func behindNamed(name string, members ...any) declare {
	return func(app *flight.Engine) {
		app.Middleware(name, members...)
		behind(name)(app)
	}
}

func makeSeeing() flight.Handler { return middlewareSees }

var _ = addCases(map[string]adviceCase{
	"middleware: nil": middlewareCase(nil, "Give a function, a name, or a value with a Before or an After method.",
		middlewareSees, "watch", beforeHook{}),
	"middleware: no hooks": {
		mistake:  behind(struct{}{}),
		says:     "Give a function, a name, or a value with a Before or an After method.",
		followed: ways(behind(afterHook{})),
	},
	"middleware: by value":        middlewareCase(pointerHook{}, "Pass a *advice_test.pointerHook.", &pointerHook{}),
	"middleware: a misspelt hook": middlewareCase(misspeltHook{}, "Name it Before.", beforeHook{}),
	"middleware: a misspelt name": middlewareCase("wacth", `Did you mean "watch"?`, "watch"),
	"middleware: its maker":       middlewareCase(makeSeeing, "If it makes the middleware, call it and pass its result.", makeSeeing()),
	"middleware: half by value": {
		mistake: behind(halfHook{}), isWarning: true,
		says:     "Pass a *advice_test.halfHook.",
		followed: ways(behind(&halfHook{})),
		request:  "GET /", want: "200 seen it",
	},
	"middleware: a result": {
		mistake:  behind(replying("ok")),
		says:     "Return nothing, an error or a bool.",
		followed: ways(behind(func() {}), behind(func() error { return nil }), behind(func() bool { return true })),
		request:  "GET /", want: "200 it",
	},
	"middleware: a nil handler": {
		mistake:  behind(func(http.Handler) http.Handler { return nil }),
		says:     "Return a handler that calls next.",
		followed: ways(behind(func(next http.Handler) http.Handler { return http.HandlerFunc(next.ServeHTTP) })),
		request:  "GET /", want: "200 it",
	},
	"middleware: an unknown name": {
		mistake:  behind("logging"),
		says:     `Name it with app.Middleware("logging", ...).`,
		followed: ways(behindNamed("logging", middlewareSees)),
		request:  "GET /", want: "200 seen it",
	},
	"middleware: in its own list": {
		mistake:  behindNamed("web", "watch", "web"),
		says:     "Remove it from its own list.",
		followed: ways(behindNamed("web", "watch")),
		request:  "GET /", want: "200 seen it",
	},
	"middleware: a name for an event": {
		mistake:  func(app *flight.Engine) { app.BeforeAction("watch").Get("/", middlewareTarget) },
		says:     "Give it a function.",
		followed: ways(func(app *flight.Engine) { app.BeforeAction(middlewareSees).Get("/", middlewareTarget) }),
		request:  "GET /", want: "200 seen it",
	},
	"middleware: a path tag on every path": {
		mistake: func(app *flight.Engine) { app.Use(func(handlerIDInput) {}).Get("/@id", handlerOfID) },
		says:    "Give it to Use on a route or a group that has the parameter.",
		followed: ways(
			func(app *flight.Engine) { app.Get("/@id", handlerOfID).Use(func(handlerIDInput) {}) },
			func(app *flight.Engine) { app.Group("/@id", nil).Use(func(handlerIDInput) {}).Get("/", handlerOfID) }),
		request: "GET /7", want: "200 7",
	},
})
