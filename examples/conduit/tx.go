package main

import (
	"context"
	"database/sql"
	"net/http"
)

// Tx is the request's transaction: a snapshot for GET and HEAD, else the one writer.
// It begins at its first statement, so that work before that, such as hashing a password, holds no lock.
type Tx struct {
	ctx  context.Context
	pool *sql.DB
	tx   *sql.Tx
}

// NewTx returns the transaction, and the function that the engine calls before the response leaves.
func NewTx(r *http.Request, db *Database) (*Tx, func(error) error, error) {
	t := &Tx{ctx: r.Context(), pool: db.writer}
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		t.pool = db.reader
	}
	return t, t.finish, nil
}

func (t *Tx) begin() (err error) {
	if t.tx == nil {
		t.tx, err = t.pool.BeginTx(t.ctx, nil)
	}
	return err
}

func (t *Tx) finish(outcome error) error {
	if t.tx == nil {
		return nil
	}
	if outcome != nil {
		_ = t.tx.Rollback() // The request's own failure is the one to report.
		return nil
	}
	return t.tx.Commit()
}

func (t *Tx) exec(query string, args ...any) error {
	if err := t.begin(); err != nil {
		return err
	}
	_, err := t.tx.ExecContext(t.ctx, query, args...)
	return err
}

// columns returns the places in a T into which a row is scanned.
type columns[T any] func(*T) []any

// value is the columns of a row that is a single value.
func value[T any](v *T) []any { return []any{v} }

// all returns a query's rows. The slice is never nil, so that JSON shows [].
func all[T any](t *Tx, into columns[T], query string, args ...any) ([]T, error) {
	if err := t.begin(); err != nil {
		return nil, err
	}
	rows, err := t.tx.QueryContext(t.ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	items := []T{}
	for rows.Next() {
		var item T
		if err := rows.Scan(into(&item)...); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, rows.Err()
}

// one returns a query's first row, or sql.ErrNoRows.
func one[T any](t *Tx, into columns[T], query string, args ...any) (item T, err error) {
	if err = t.begin(); err == nil {
		err = t.tx.QueryRowContext(t.ctx, query, args...).Scan(into(&item)...)
	}
	return item, err
}
