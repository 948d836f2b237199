package advice_test

import "github.com/flight/flight"

func posting[T any](app *flight.Engine) { app.Post("/", func(T) string { return "ok" }) }

var _ = teach(map[string]lesson{
	"a rule behind a conditional one, on a pointer": {
		mistake: posting[struct {
			flight.Input
			Gift bool `json:"gift"`
			Days *int `json:"days" validate:"required_with=Gift,max=3"`
		}],
		says:      "Put omitempty after the rules that say when it is required.",
		isWarning: true,
		followed: ways(posting[struct {
			flight.Input
			Gift bool `json:"gift"`
			Days *int `json:"days" validate:"required_with=Gift,omitempty,max=3"`
		}]),
		request: "POST / {}", want: "200 ok",
	},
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
