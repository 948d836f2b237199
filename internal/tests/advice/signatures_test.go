package advice_test

import (
	"net/http"

	"github.com/flight/flight"
)

type (
	shelfID    int
	shelfLabel string
)

func postingTo(pattern string, handler any) declare {
	return func(app *flight.Engine) { app.Post(pattern, handler) }
}

var _ = addCases(map[string]adviceCase{
	"signature: variadic": {
		mistake:  postingTo("/@a/@b", func(parts ...string) string { return parts[0] + parts[1] }),
		says:     "Give it a fixed list of arguments.",
		followed: ways(postingTo("/@a/@b", func(a, b string) string { return a + b })),
		request:  "POST /1/2", want: "200 12",
	},
	"signature: a status among the results": {
		mistake: postingTo("/", func() (int, string) { return http.StatusCreated, "made" }),
		says:    "Return at most one value, and then an error if you wish. For a status, use c.Status or the route's Status.",
		followed: ways(
			postingTo("/", func(c *flight.Context) (string, error) { c.Status(http.StatusCreated); return "made", nil }),
			func(app *flight.Engine) { app.Post("/", func() string { return "made" }).Status(http.StatusCreated) }),
		request: "POST /", want: "201 made",
	},
	"signature: some of the path's parameters": {
		mistake: postingTo("/@a/@b", func(b string) string { return b }),
		says:    "Take all of the path's parameters in order, or none and read them with c.Param.",
		followed: ways(
			postingTo("/@a/@b", func(_, b string) string { return b }),
			postingTo("/@a/@b", func(c *flight.Context) string { return c.Param("b") })),
		request: "POST /1/2", want: "200 2",
	},
	"signature: a number from the query or the body": inputCase(postingTo("/", func(n int) int { return n }),
		"or take an input struct to read the query or the body.", echoing[queryInput], echoing[jsonInput]),
	"signature: a path type without its parameter": {
		mistake: postingTo("/shelves", func(id shelfID) shelfID { return id }),
		says:    "Add a parameter, as in /users/@id,",
		followed: ways(func(app *flight.Engine) {
			app.PathTypes(shelfID(0))
			app.Post("/shelves/@id", func(id shelfID) shelfID { return id })
		}),
		request: "POST /shelves/7", want: "200 7",
	},
	"signature: a forgotten service before a path type": {
		mistake: postingTo("/@id", func(label shelfLabel, _ shelfID) string { return string(label) }),
		says:    "If advice_test.shelfLabel is a service, add app.Provide(<a constructor of advice_test.shelfLabel>)",
		followed: ways(func(app *flight.Engine) {
			app.PathTypes(shelfID(0))
			app.Provide(func() shelfLabel { return "top" })
			app.Post("/@id", func(label shelfLabel, _ shelfID) string { return string(label) })
		}),
		request: "POST /7", want: "200 top",
	},
})
