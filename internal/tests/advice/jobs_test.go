package advice_test

import (
	"context"
	"net/http"
	"time"

	"github.com/flight/flight"
)

type (
	jobSingleton struct{}
	jobTransient struct{}
	jobEvent     struct{ Path string }
)

func bootstrapping(fn any) declare {
	return func(app *flight.Engine) {
		app.Provide(&jobSingleton{})
		app.ProvideTransient(func() *jobTransient { return &jobTransient{} })
		app.Bootstrap(fn)
	}
}

func commanding(name string, fn any) declare {
	return func(app *flight.Engine) { app.Command(name, "Does a job", fn) }
}

func listening(fn any) declare {
	return func(app *flight.Engine) { app.Provide(&jobSingleton{}); app.On(fn) }
}

var _ = addCases(map[string]adviceCase{
	"job: the event behind a service": {
		mistake:  listening(func(*jobSingleton, jobEvent) {}),
		says:     "Take the event as the first argument, before services and the context.",
		followed: ways(listening(func(jobEvent, *jobSingleton, context.Context) {})),
	},
	"job: a request in a listener": {
		mistake: listening(func(jobEvent, *http.Request) {}),
		says:    "Put what it needs of the request into the event, and let constructors take a context.Context.",
		followed: ways(func(app *flight.Engine) {
			app.ProvideScoped(func(context.Context) *jobTransient { return nil })
			app.On(func(jobEvent, *jobTransient) {})
		}),
	},
	"job: a worker with a scope": {
		mistake: func(app *flight.Engine) { app.Worker(func(*flight.Events) {}) },
		says:    "Take singletons or transients, or use Every, whose runs have one.",
		followed: ways(func(app *flight.Engine) { app.Every(time.Hour, func(*flight.Events) {}) },
			func(app *flight.Engine) { app.Provide(&jobSingleton{}); app.Worker(func(*jobSingleton) {}) }),
	},
	"job: an interval without a unit": {
		mistake:  func(app *flight.Engine) { app.Every(300, func() {}) },
		says:     "Give a millisecond or more, with its unit: 5 * time.Minute.",
		followed: ways(func(app *flight.Engine) { app.Every(5*time.Minute, func() {}) }),
	},
	"list: an item as an override": {
		mistake: func(app *flight.Engine) { app.Override(flight.Into[jobEvent](jobEvent{})) },
		says:    "Give it to app.Provide, or replace the whole list with app.Override",
		followed: ways(func(app *flight.Engine) { app.Provide(flight.Into[jobEvent](jobEvent{})) },
			func(app *flight.Engine) { app.Provide(flight.Into[jobEvent](jobEvent{})); app.Override([]jobEvent{}) }),
	},
	"job: no function": {
		mistake:  bootstrapping("migrate"),
		says:     "Give a function whose arguments are services.",
		followed: ways(bootstrapping(func(*jobSingleton) {})),
	},
	"job: a result at the start": {
		mistake:  bootstrapping(replying("done")),
		says:     "Return nothing, or an error.",
		followed: ways(bootstrapping(func() {}), bootstrapping(func() error { return nil })),
	},
	"job: a request outside any": {
		mistake:  bootstrapping(func(*http.Request) {}),
		says:     "Take services that need no request.",
		followed: ways(bootstrapping(func(*jobSingleton) {}), bootstrapping(func(*jobTransient) {})),
	},
	"job: a name that is taken": {
		mistake:  commanding("routes", func() {}),
		says:     "Give it another.",
		followed: ways(commanding("roads", func() {})),
	},
	"job: a name of two words": {
		mistake:  commanding("add user", func() {}),
		says:     `Use one word, such as "migrate" or "users:add".`,
		followed: ways(commanding("migrate", func() {}), commanding("users:add", func() {})),
	},
	"job: a result that cannot be printed": {
		mistake:  commanding("count", func() chan int { return nil }),
		says:     "Return a string, or a value that JSON can hold.",
		followed: ways(commanding("count", replying("1")), commanding("count", func() []int { return nil })),
	},
})
