package advice_test

import (
	"github.com/flight/flight"
	"github.com/flight/flight/engine/idempotency"
	"github.com/flight/flight/stream"
)

func newKeys() *idempotency.Keys { return idempotency.New(nil, "") }

func keyed(handler any) declare {
	return func(app *flight.Engine) {
		app.ProvideScoped(newKeys)
		app.Post("/", handler).Use(flight.Of[*idempotency.Keys]())
	}
}

var _ = addCases(map[string]adviceCase{
	"idempotency: keys that are not scoped": {
		mistake:  func(app *flight.Engine) { app.Post("/", func() {}).Use(newKeys()) },
		says:     "Provide it with app.ProvideScoped, from a constructor that takes the transaction.",
		followed: ways(keyed(func() {})),
	},
	"idempotency: a stream": {
		mistake: keyed(func(*stream.SSE) {}),
		says:    "Return the whole result, or give that middleware only to the other routes.",
		followed: ways(keyed(func() []int { return nil }), func(app *flight.Engine) {
			keyed(func() {})(app)
			app.Post("/feed", func(*stream.SSE) {})
			app.Get("/feed", func(*stream.SSE) {}).Use(flight.Of[*idempotency.Keys]())
		}),
	},
	"idempotency: keys that never run": {
		mistake: func(app *flight.Engine) {
			app.ProvideScoped(newKeys)
			app.Post("/", func(*idempotency.Keys) {})
		},
		isLevel2: true,
		says:     "Add it to the route: .Use(flight.Of[*idempotency.Keys]()).",
		followed: ways(keyed(func(*idempotency.Keys) {})),
	},
})
