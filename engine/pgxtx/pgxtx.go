// Package pgxtx has the constructor of a request's pgx.Tx.
//
//	app.Provide(pool) // a *pgxpool.Pool
//	app.ProvideScoped(pgxtx.Begin)
//
// It is a module of its own, so that Flight does not require pgx.
package pgxtx

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// rollbackLimit bounds a rollback. After it pgx closes the connection, which rolls back too.
const rollbackLimit = 5 * time.Second

// Begin begins a transaction, and returns it with the finish function that commits or rolls back.
// The context bounds only the wait for a connection. It cannot cut a commit short, so give it to each statement too.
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
