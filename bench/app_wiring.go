package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/rs/zerolog"
)

const (
	// articlesPath is one that no route table is likely to have.
	articlesPath    = "/newsroom/articles"
	allowedOrigin   = "https://app.example.com"
	requestIDHeader = "X-Request-Id"
)

type httpMiddleware = func(http.Handler) http.Handler

// wiring is what an application is built from.
type wiring struct {
	routes     []route // served by empty handlers, beside the application's own
	db         *database
	storage    storage // It is db, unless the run is on PostgreSQL.
	accounts   *directory
	logger     zerolog.Logger
	middleware []httpMiddleware
}

func newWiring(t table, log io.Writer, middleware []httpMiddleware) wiring {
	db := &database{articles: archive}
	return wiring{t.routes, db, db, &directory{readerToken}, zerolog.New(log).With().Timestamp().Logger(), middleware}
}

// framework builds the application, or panics if it refuses the routes.
type framework struct {
	name  string
	build func(wiring) http.Handler
}

// transact does for the peers what scoped services do for Flight. It commits before the handler
// writes, as a middleware could not, so that their 200 too means that it happened.
func transact[T any](db *database, user *account, action func(*controller) (T, error)) (result T, err error) {
	tx, finish, err := begin(db)
	if err != nil {
		return result, err
	}
	outcome := errPanicked
	defer func() { err = errors.Join(err, finish(outcome)) }()
	result, outcome = action(newController(user, tx))
	return result, outcome
}

// showAtDesk is transact for the services with real signatures.
func (w *wiring) showAtDesk(ctx context.Context, user *account, id int) (result *article, err error) {
	articles, finish, err := openStore(ctx, w.storage)
	if err != nil {
		return nil, err
	}
	outcome := errPanicked
	defer func() { err = errors.Join(err, finish(outcome)) }()
	result, outcome = newDesk(user, articles, w.accounts).Show(ctx, id)
	return result, outcome
}

var errPanicked = errors.New("the action panicked")

// newRequestID makes the same kind of id as Flight, so that no peer pays for a stronger one.
func newRequestID() string { return fmt.Sprintf("%016x", rand.Uint64()) }

// accessLine is the line of Flight's access log, for the peers to write.
type accessLine struct {
	id, method, route, ip string
	status                int
	bytes                 int64
	took                  time.Duration
}

func (l accessLine) write(logger *zerolog.Logger) {
	logger.Info().Str("request_id", l.id).Str("method", l.method).Str("route", l.route).
		Int("status", l.status).Int64("bytes", l.bytes).
		Float64("duration_ms", float64(l.took.Microseconds())/1000).Str("ip", l.ip).Msg("request")
}
