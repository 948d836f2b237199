package advice_test

import (
	"math/big"
	"testing/fstest"

	"github.com/flight/flight"
)

// These mistakes show only in some requests, or never.

func posting[T any](app *flight.Engine) { app.Post("/", func(T) string { return "ok" }) }

var _ = addCases(map[string]adviceCase{
	"a dive into any": {
		mistake: posting[struct {
			flight.Input
			Items any `json:"items" validate:"dive,required"`
		}],
		says:      "Give it the type of a slice or a map, or remove the rule.",
		isWarning: true,
		followed: ways(posting[struct {
			flight.Input
			Items []any `json:"items" validate:"dive,required"`
		}]),
		request: `POST / {"items":[1]}`, want: "200 ok",
	},
})

type guardingBefore struct{}

func (guardingBefore) Before() bool  { return false }
func (guardingBefore) Index() string { return "open" }

type renamedBefore struct{}

func (renamedBefore) Prepare()      {}
func (renamedBefore) Index() string { return "open" }

type lostPage struct{}

func (lostPage) Index() string { return "lost" }

func linkingBy(call string) declare {
	return func(app *flight.Engine) {
		app.Views(fstest.MapFS{"page.html": {Data: []byte("{{" + call + "}}")}})
		app.Get("/posts/@id", func(c *flight.Context) error { return c.Render(200, "page", nil) }).Alias("post")
	}
}

func lostBehind(middleware ...any) declare {
	return func(app *flight.Engine) {
		app.Group("", func(r *flight.Router) { r.Controller("lost", lostPage{}).Actions("Index") }, middleware...)
		app.NotFound("lost/index")
	}
}

var _ = addCases(map[string]adviceCase{
	"rules out of their order": {
		mistake: posting[struct {
			flight.Input
			Names map[string]string `json:"names" validate:"dive,required,keys,min=1,endkeys"`
		}],
		says:      "Write them in the order omitempty,dive,keys,...,endkeys,... with commas between.",
		isWarning: true,
		followed: ways(posting[struct {
			flight.Input
			Names map[string]string `json:"names" validate:"dive,keys,min=1,endkeys,required"`
		}]),
		request: `POST / {"names":{"a":"b"}}`, want: "200 ok",
	},
	"a rule for text on a list": {
		mistake: posting[struct {
			flight.Input
			To []string `json:"to" validate:"email"`
		}],
		says:      "would check the list, and not its items as after a dive",
		isWarning: true,
		followed: ways(posting[struct {
			flight.Input
			To []string `json:"to" validate:"dive,email"`
		}]),
		request: `POST / {"to":["a@example.com"]}`, want: "200 ok",
	},
	"a later condition that does not fit its field": {
		mistake: posting[struct {
			flight.Input
			Size  int    `json:"size"`
			Count int    `json:"count"`
			Note  string `json:"note" validate:"required_if=Size 2 Count yes"`
		}],
		says:      "has the rule required_if=Size 2 Count yes, which fails",
		isWarning: true,
		followed: ways(posting[struct {
			flight.Input
			Note string `json:"note"`
		}]),
	},
	"a link in a view without its value": {
		mistake: linkingBy(`url "post" "idd" 2`), says: `url "post" lacks a value for @id.`, isWarning: true,
		followed: ways(linkingBy(`url "post" "id" 2`)), request: "GET /posts/1", want: "200 /posts/2",
	},
	"a result that marshals only by pointer": {
		mistake:  func(app *flight.Engine) { app.Get("/", func() big.Int { return *big.NewInt(7) }) },
		says:     "Return a *big.Int.",
		followed: ways(func(app *flight.Engine) { app.Get("/", func() *big.Int { return big.NewInt(7) }) }),
		request:  "GET /", want: "200 7", isWarning: true,
	},
	"a controller's Before": {
		mistake:   func(app *flight.Engine) { app.Resource("/a", guardingBefore{}) },
		says:      "Give the controller to Use too, or rename the method.",
		isWarning: true,
		followed: ways(
			func(app *flight.Engine) { app.Resource("/a", guardingBefore{}).Use(guardingBefore{}) },
			func(app *flight.Engine) { app.Resource("/a", renamedBefore{}) }),
	},
	"a guarded action that answers misses": {
		mistake: lostBehind(func() {}), says: "Give a function, or an action of a controller that has no middleware.", isWarning: true,
		followed: ways(lostBehind(), func(app *flight.Engine) { app.NotFound(lostPage{}.Index) }), request: "GET /a", want: "404 lost",
	},
})
