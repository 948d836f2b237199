package advice_test

import (
	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

type (
	pool        struct{}
	transaction struct{}
	project     struct{}
)

func (*pool) Begin() {}

func beginOn(*pool) (*transaction, func(error) error, error) {
	return &transaction{}, func(error) error { return nil }, nil
}

func loadOnPool(*pool) *project               { return &project{} }
func loadInTransaction(*transaction) *project { return &project{} }

func pooled(loader, handler any, middleware ...any) declare {
	return func(app *flight.Engine) {
		app.Provide(&pool{})
		app.ProvideScoped(beginOn, loader)
		app.Get("/", handler).Use(middleware...)
	}
}

var _ = addCases(map[string]adviceCase{
	"pool: a loader beside an open transaction": {
		mistake:  pooled(loadOnPool, func(*project) {}, func(*transaction) {}),
		says:     "*advice_test.project (loadOnPool) takes the pool *advice_test.pool while *advice_test.transaction (beginOn) holds",
		isLevel2: true,
		followed: ways(pooled(loadInTransaction, func(*project) {}, func(*transaction) {})),
		request:  "GET /", want: "200",
	},
	"pool: an event stream in a transaction": {
		mistake:  pooled(loadInTransaction, func(*project, *stream.SSE) {}),
		says:     "for as long as the client listens",
		isLevel2: true,
		followed: ways(pooled(loadOnPool, func(*project, *stream.SSE) {})),
		request:  "GET /", want: "200",
	},
})
