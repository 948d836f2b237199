// Package sqltx runs each request in a database/sql transaction.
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
//
// The context limits only the wait for a connection, and cannot interrupt the commit.
// To make a statement cancelable, pass the context to that statement too.
func Begin(ctx context.Context, db *sql.DB) (*sql.Tx, func(error) error, error) {
	return begin(ctx, db, nil)
}

// With returns a constructor like [Begin], whose transactions have options such as an isolation level.
func With(options sql.TxOptions) func(context.Context, *sql.DB) (*sql.Tx, func(error) error, error) {
	return func(ctx context.Context, db *sql.DB) (*sql.Tx, func(error) error, error) {
		return begin(ctx, db, &options)
	}
}

// begin begins a transaction on a context that ctx can cancel only until the transaction has begun.
// On ctx itself, database/sql would roll back as soon as the client left, even just before the commit.
//
// Taking a connection with db.Conn would have the same effect, but would not retry on a connection that the server has closed.
func begin(ctx context.Context, db *sql.DB, options *sql.TxOptions) (*sql.Tx, func(error) error, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	txCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	detach := context.AfterFunc(ctx, cancel)
	tx, err := beginOnGoodConnection(txCtx, db, options)
	if !detach() {
		err = ctx.Err() // If a transaction has begun, the cancel makes database/sql roll it back.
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

// beginOnGoodConnection calls BeginTx again while it finds only broken connections. The three tries of
// database/sql are too few: a client that disconnects during a statement breaks its connection, and a
// full pool passes each such connection straight to a waiting request.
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
