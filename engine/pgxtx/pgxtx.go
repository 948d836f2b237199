// Package pgxtx runs each request in a pgx transaction.
//
//	app.Provide(pool) // a *pgxpool.Pool
//	app.ProvideScoped(pgxtx.Begin)
//
// Every handler, listener or command that takes a pgx.Tx then runs in a transaction, which commits if it succeeds.
//
// This package is a module of its own, so that Flight does not require pgx. To use it from a checkout of
// Flight, it needs a replace directive of its own:
//
//	go mod edit -replace github.com/flight/flight/engine/pgxtx=../flight/engine/pgxtx
package pgxtx

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// rollbackLimit is how long a rollback may take. After that, pgx closes the connection, which rolls back too.
const rollbackLimit = 5 * time.Second

// Begin begins a transaction, and returns it with the finish function that commits or rolls back.
//
// The context limits only the wait for a connection, and cannot interrupt the commit.
// To make a statement cancelable, pass the context to that statement too.
func Begin(ctx context.Context, pool *pgxpool.Pool) (pgx.Tx, func(error) error, error) {
	return begin(ctx, pool, pgx.TxOptions{})
}

// With returns a constructor like [Begin], whose transactions have options such as an isolation level.
func With(options pgx.TxOptions) func(context.Context, *pgxpool.Pool) (pgx.Tx, func(error) error, error) {
	return func(ctx context.Context, pool *pgxpool.Pool) (pgx.Tx, func(error) error, error) {
		return begin(ctx, pool, options)
	}
}

func begin(ctx context.Context, pool *pgxpool.Pool, options pgx.TxOptions) (pgx.Tx, func(error) error, error) {
	tx, err := pool.BeginTx(ctx, options)
	if err != nil {
		return nil, nil, err
	}
	detached := context.WithoutCancel(ctx)
	return tx, func(outcome error) error {
		if outcome == nil {
			return tx.Commit(detached)
		}
		ctx, cancel := context.WithTimeout(detached, rollbackLimit)
		defer cancel()
		_ = tx.Rollback(ctx) // The request's own failure is the one to report.
		return nil
	}, nil
}
