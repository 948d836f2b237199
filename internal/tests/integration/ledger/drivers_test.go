package ledger

import (
	"context"
	"database/sql"
	"reflect"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/flight/flight/engine/pgxtx"
	"github.com/flight/flight/engine/sqltx"
)

const poolSize = 4

// A driver is one way to reach the database.
type driver struct {
	pool  any // It is provided as a singleton.
	begin any // The constructor of the transaction.
	// exec runs a statement on the pool or on a transaction.
	exec  func(ctx context.Context, on any, query string, args ...any) error
	inUse func() int
}

func (d driver) txType() reflect.Type { return reflect.TypeOf(d.begin).Out(0) }

var drivers = map[string]func(t *testing.T, address string) driver{
	"sql":   func(t *testing.T, address string) driver { return sqlDriver(t, address, beginSQL) },
	"pgx":   func(t *testing.T, address string) driver { return pgxDriver(t, address, beginPgx) },
	"sqltx": func(t *testing.T, address string) driver { return sqlDriver(t, address, sqltx.Begin) },
	"pgxtx": func(t *testing.T, address string) driver { return pgxDriver(t, address, pgxtx.Begin) },
}

// beginSQL is the constructor that released programs have. Its commit runs on ctx.
func beginSQL(ctx context.Context, db *sql.DB) (*sql.Tx, func(error) error, error) {
	tx, err := db.BeginTx(ctx, nil)
	return tx, func(outcome error) error {
		if outcome != nil {
			_ = tx.Rollback()
			return nil
		}
		return tx.Commit()
	}, err
}

// beginPgx also commits on ctx, so only the engine keeps that from being cut off.
func beginPgx(ctx context.Context, pool *pgxpool.Pool) (pgx.Tx, func(error) error, error) {
	tx, err := pool.Begin(ctx)
	return tx, func(outcome error) error {
		if outcome != nil {
			_ = tx.Rollback(ctx)
			return nil
		}
		return tx.Commit(ctx)
	}, err
}

func sqlDriver(t *testing.T, address string, begin any) driver {
	db, err := sql.Open("pgx", address)
	must(t, err)
	db.SetMaxOpenConns(poolSize)
	db.SetMaxIdleConns(poolSize)
	type execer interface {
		ExecContext(context.Context, string, ...any) (sql.Result, error)
	}
	return driver{
		pool: db, begin: begin, inUse: func() int { return db.Stats().InUse },
		exec: func(ctx context.Context, on any, query string, args ...any) error {
			_, err := on.(execer).ExecContext(ctx, query, args...)
			return err
		},
	}
}

func pgxDriver(t *testing.T, address string, begin any) driver {
	config, err := pgxpool.ParseConfig(address)
	must(t, err)
	config.MaxConns = poolSize
	pool, err := pgxpool.NewWithConfig(t.Context(), config)
	must(t, err)
	type execer interface {
		Exec(context.Context, string, ...any) (pgconn.CommandTag, error)
	}
	return driver{
		pool: pool, begin: begin, inUse: func() int { return int(pool.Stat().AcquiredConns()) },
		exec: func(ctx context.Context, on any, query string, args ...any) error {
			_, err := on.(execer).Exec(ctx, query, args...)
			return err
		},
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
