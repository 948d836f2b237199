package advice_test

import (
	"net/http"

	"github.com/flight/flight"
)

type (
	jobSingleton struct{}
	jobTransient struct{}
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

var _ = teach(map[string]lesson{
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
		says:     "Take singletons or transients.",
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
