package main

import (
	"context"
	"database/sql"
	"errors"
	"net/http"
	"strings"

	_ "github.com/jackc/pgx/v5/stdlib" // The driver for PostgreSQL.
	_ "modernc.org/sqlite"             // The driver for SQLite.

	"github.com/flight/flight"
	"github.com/flight/flight/engine/idempotency"
)

// The schema is written for SQLite. PostgreSQL gets another type of id.
const (
	sqliteID   = "INTEGER PRIMARY KEY"
	postgresID = "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY"

	schema = `
	CREATE TABLE IF NOT EXISTS api_keys (hash TEXT PRIMARY KEY, account TEXT NOT NULL, role TEXT NOT NULL);
	CREATE TABLE IF NOT EXISTS customers (id INTEGER PRIMARY KEY, account TEXT NOT NULL, name TEXT NOT NULL);
	CREATE TABLE IF NOT EXISTS invoices (
		id INTEGER PRIMARY KEY, customer_id BIGINT NOT NULL REFERENCES customers, cents BIGINT NOT NULL,
		memo TEXT NOT NULL, paid BOOLEAN NOT NULL DEFAULT FALSE);
	CREATE TABLE IF NOT EXISTS payments (id INTEGER PRIMARY KEY, invoice_id BIGINT NOT NULL REFERENCES invoices, status TEXT NOT NULL);
	CREATE INDEX IF NOT EXISTS customers_by_account ON customers (account, id);
	CREATE INDEX IF NOT EXISTS invoices_by_customer ON invoices (customer_id, id);
	CREATE INDEX IF NOT EXISTS payments_by_invoice ON payments (invoice_id, id)`
)

func (s Settings) isPostgres() bool {
	return strings.HasPrefix(s.Database, "postgres://") || strings.HasPrefix(s.Database, "postgresql://")
}

// openDatabase also creates the tables. The engine closes the pool at shutdown.
func openDatabase(settings Settings) (*sql.DB, error) {
	// SQLite has one writer, so its requests queue for one connection.
	driver, name, id, connections := "sqlite", settings.Database+"?_txlock=immediate&_pragma=busy_timeout(10000)", sqliteID, 1
	if settings.isPostgres() {
		driver, name, id, connections = "pgx", settings.Database, postgresID, 10
	}
	db, err := sql.Open(driver, name)
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	if _, err = db.Exec(strings.ReplaceAll(schema, sqliteID, id)); err == nil {
		err = keyStore(settings, db).CreateTable(context.Background())
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// querier is a transaction or the pool.
type querier interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryRowContext(context.Context, string, ...any) *sql.Row
}

func keyStore(settings Settings, on querier) *idempotency.Store {
	if settings.isPostgres() {
		return idempotency.Postgres(on)
	}
	return idempotency.SQLite(on)
}

func newKeys(caller *Caller, tx *sql.Tx, settings Settings) *idempotency.Keys {
	return idempotency.New(keyStore(settings, tx), caller.Account, idempotency.Required())
}

func deleteExpiredKeys(ctx context.Context, db *sql.DB, settings Settings) error {
	return keyStore(settings, db).DeleteExpired(ctx)
}

func noRowsIs404(err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return flight.Error(http.StatusNotFound, "")
	}
	return nil
}
