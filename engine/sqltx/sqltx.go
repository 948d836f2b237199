// Package sqltx has the constructor of a request's *sql.Tx.
//
//	app.Provide(db)
//	app.ProvideScoped(sqltx.Begin)
//
// Every handler, listener or command that takes a *sql.Tx then runs in a transaction, which commits if it succeeds.
package sqltx

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
)

// Begin begins a transaction, and returns it with the finish function that commits or rolls back.
// The context bounds only the wait for a connection. It cannot cut a commit short, so give it to each statement too.
func Begin(ctx context.Context, db *sql.DB) (*sql.Tx, func(error) error, error) {
	return begin(ctx, db, nil)
}

// With returns a constructor like [Begin], whose transactions have options such as an isolation level.
func With(options sql.TxOptions) func(context.Context, *sql.DB) (*sql.Tx, func(error) error, error) {
	return func(ctx context.Context, db *sql.DB) (*sql.Tx, func(error) error, error) {
		return begin(ctx, db, &options)
	}
}

// begin lets the transaction's context follow ctx only until it has begun. Taking a connection
// with db.Conn would do the same, but lose the retry on one that the server has closed.
func begin(ctx context.Context, db *sql.DB, options *sql.TxOptions) (*sql.Tx, func(error) error, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	own, cancel := context.WithCancel(context.WithoutCancel(ctx))
	detach := context.AfterFunc(ctx, cancel)
	tx, err := beginOnGoodConnection(own, db, options)
	if !detach() {
		err = ctx.Err() // If a transaction was begun, database/sql rolls it back for the cancel.
	}
	if err != nil {
		cancel()
		return nil, nil, err
	}
	return tx, func(outcome error) error {
		defer cancel()
		if outcome != nil {
			_ = tx.Rollback() // The request's own failure is the one to report.
			return nil
		}
		return tx.Commit()
	}, nil
}

// beginOnGoodConnection tries more connections than the three that database/sql does. A client that hangs
// up during a statement breaks its connection, and a full pool hands each of those to a request that waits.
func beginOnGoodConnection(ctx context.Context, db *sql.DB, options *sql.TxOptions) (tx *sql.Tx, err error) {
	const rounds = 10
	for range rounds {
		tx, err = db.BeginTx(ctx, options)
		if !errors.Is(err, driver.ErrBadConn) {
			break
		}
	}
	return tx, err
}
