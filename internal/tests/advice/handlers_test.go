package advice_test

import (
	"fmt"
	"iter"
	"net/http"
	"slices"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

func handling(pattern string, handler any) declare {
	return func(app *flight.Engine) { app.Route(pattern, handler) }
}

type (
	handlerGreeter struct {
		Name string `json:"name"`
	}
	handlerShelf    string
	handlerShelfKey string
	handlerIDInput  struct {
		flight.Input
		ID int `path:"id"`
	}
)

func (*handlerGreeter) Show() string { return "hello" }

func handlerOfID(in handlerIDInput) int { return in.ID }

func handlerOfSlug(id int, slug string) string { return fmt.Sprint(id, " ", slug) }

// everyKindOfHandler has a function, a method and an http.Handler.
var everyKindOfHandler = ways(
	handling("/", replying("hello")),
	func(app *flight.Engine) {
		app.Provide(&handlerGreeter{})
		app.Get("/", (*handlerGreeter).Show)
	},
	handling("/", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "hello") })))

var _ = addCases(map[string]adviceCase{
	"handler: nil": {
		mistake:  handling("/", nil),
		says:     "Give a function, a method such as (*Users).Show, or an http.Handler.",
		followed: everyKindOfHandler, request: "GET /", want: "200 hello",
	},
	"handler: a number": {
		mistake:  handling("/", 7),
		says:     "Give a function, a method such as (*Users).Show, or an http.Handler.",
		followed: everyKindOfHandler, request: "GET /", want: "200 hello",
	},
	"handler: a stream in middleware": {
		mistake:  behind(func(*stream.SSE) {}),
		says:     "Take *stream.SSE in the handler.",
		followed: ways(handling("/", func(*stream.SSE) {})),
	},
	"handler: a stream with a result": {
		mistake:  handling("/", func(*stream.SSE) string { return "" }),
		says:     "Return nothing, or an error.",
		followed: ways(handling("/", func(*stream.SSE) {}), handling("/", func(*stream.SSE) error { return nil })),
	},
	"handler: a channel as the result": {
		mistake: handling("/", func() chan int { return nil }),
		says:    "Return another type, such as an iter.Seq[T] or an iter.Seq2[T, error]",
		followed: ways(
			handling("/", func() iter.Seq[int] { return slices.Values([]int{1}) }),
			handling("/", func() iter.Seq2[int, error] { return func(yield func(int, error) bool) { yield(1, nil) } })),
		request: "GET /", want: "200 [1]",
	},
	"handler: a channel in the result": {
		mistake: handling("/", func() (result struct{ Done chan int }) { return result }),
		says:    `for a field, tag it json:"-".`,
		followed: ways(func(app *flight.Engine) {
			type job struct {
				Done chan int `json:"-"`
			}
			app.Get("/", func() job { return job{} })
		}),
		request: "GET /", want: "200 {}",
	},
	"handler: a bool for a miss": {
		mistake:  func(app *flight.Engine) { app.NotFound(func() bool { return true }) },
		says:     "Return another type.",
		followed: ways(func(app *flight.Engine) { app.NotFound(replying("gone")) }),
		request:  "GET /", want: "404 gone",
	},
	"handler: a struct from nowhere": {
		mistake: handling("POST /", func(g handlerGreeter) string { return g.Name }),
		says:    "Embed flight.Input in it to fill it from the request, or add app.Provide(<a constructor of advice_test.handlerGreeter>)",
		followed: ways(
			func(app *flight.Engine) {
				type greeter struct {
					flight.Input
					Name string `json:"name"`
				}
				app.Post("/", func(g greeter) string { return g.Name })
			},
			func(app *flight.Engine) {
				app.Provide(func() handlerGreeter { return handlerGreeter{"Ann"} })
				app.Post("/", func(g handlerGreeter) string { return g.Name })
			}),
		request: `POST / {"name":"Ann"}`, want: "200 Ann",
	},
	"handler: a misspelt path tag": {
		mistake: handling("/@ids", handlerOfID),
		says:    `Did you mean "ids"?`,
		followed: ways(func(app *flight.Engine) {
			type input struct {
				flight.Input
				ID int `path:"ids"`
			}
			app.Get("/@ids", func(in input) int { return in.ID })
		}),
		request: "GET /7", want: "200 7",
	},
	"handler: a path tag without a parameter": {
		mistake: handling("/@number", handlerOfID),
		says:    "Add the parameter, or correct the path tag.",
		followed: ways(handling("/@number/@id", handlerOfID), func(app *flight.Engine) {
			type input struct {
				flight.Input
				ID int `path:"number"`
			}
			app.Get("/@number", func(in input) int { return in.ID })
		}),
	},
	"handler: form tags on a GET": {
		mistake: func(app *flight.Engine) {
			type search struct {
				flight.Input
				Text string `form:"q"`
			}
			app.Get("/", func(in search) string { return in.Text })
		},
		says: "Use query tags.",
		followed: ways(func(app *flight.Engine) {
			type search struct {
				flight.Input
				Text string `query:"q"`
			}
			app.Get("/", func(in search) string { return in.Text })
		}),
		request: "GET /?q=go", want: "200 go",
	},
	"handler: a default of another type": {
		mistake: func(app *flight.Engine) { app.Get("/a(/@page)", func(int) {}).Default("page", "first") },
		says:    "Change the default, or the type that takes it.",
		followed: ways(
			func(app *flight.Engine) { app.Get("/a(/@page)", func(int) {}).Default("page", 1) },
			func(app *flight.Engine) { app.Get("/a(/@page)", func(string) {}).Default("page", "first") }),
		request: "GET /a", want: "200",
	},
	"handler: a plain path type": {
		mistake: func(app *flight.Engine) { app.PathTypes("") },
		says:    "Give a value of a named string, number or bool: PathTypes(ProjectID(0))",
		followed: ways(func(app *flight.Engine) {
			type (
				number int
				flag   bool
			)
			app.PathTypes(handlerShelf(""), number(0), flag(false))
			app.Get("/@a/@b/@c", func(a handlerShelf, b number, c flag) string { return fmt.Sprint(a, b, c) })
		}),
		request: "GET /a/1/true", want: "200 a1 true",
	},
	"handler: a service as a path type": {
		mistake: func(app *flight.Engine) { app.PathTypes(handlerShelf("")).Provide(handlerShelf("top")) },
		says:    "Give the parameter a type of its own.",
		followed: ways(func(app *flight.Engine) {
			app.PathTypes(handlerShelfKey("")).Provide(handlerShelf("top"))
			app.Get("/@key", func(shelf handlerShelf, key handlerShelfKey) string { return fmt.Sprint(shelf, "/", key) })
		}),
		request: "GET /a", want: "200 top/a",
	},
	"handler: a greedy number": {
		mistake: handling("/@id-@slug", handlerOfSlug), isWarning: true,
		says:     `Add .Where("id", "[0-9]+")`,
		followed: ways(func(app *flight.Engine) { app.Get("/@id-@slug", handlerOfSlug).Where("id", "[0-9]+") }),
		request:  "GET /7-a-b", want: "200 7 a-b",
	},
	"handler: a greedy duration": {
		mistake: handling("/@age-@slug", func(time.Duration, string) {}), isWarning: true,
		says: `Add .Where("age", "<a regex for time.Duration>")`,
		followed: ways(func(app *flight.Engine) {
			app.Get("/@age-@slug", func(_ time.Duration, slug string) string { return slug }).Where("age", "[0-9]+[hms]")
		}),
		request: "GET /7h-a-b", want: "200 a-b",
	},
	"handler: letters for a number": {
		mistake: handling("/@id:[a-z]+", func(int) {}), isWarning: true,
		says:     "Take a string, or correct the constraint.",
		followed: ways(handling("/@id:[a-z]+", func(string) {}), handling("/@id:[0-9]+", func(int) {})),
	},
})
