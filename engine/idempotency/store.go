package idempotency

// The table has one row for each owner and key. A request inserts its row before the handler runs, which
// keeps every other request with that key out, and fills in the response afterwards. Both happen in one
// transaction, so no other request ever sees a row without a response.
//
// Times are milliseconds since 1970, by the program's clock. The column named format holds the version of this layout, which is 1.
// Placeholders appear in the order of their numbers, since some SQLite drivers count them that way.

import (
	"context"
	"database/sql"
	"fmt"
	"time"
)

// A Store keeps keys and responses in the table idempotency_keys. Make one with [Postgres], [Pgx] or [SQLite].
// [New] needs one on a transaction. For the other methods, one on the pool will do.
type Store struct {
	connection
	dialect dialect
}

// connection is a transaction or a pool of any driver.
type connection struct {
	exec          func(ctx context.Context, query string, args ...any) error
	queryRow      func(ctx context.Context, query string, args ...any) row
	isTransaction bool
}

type row interface{ Scan(into ...any) error }

// dialect is what differs between databases.
type dialect struct {
	createTable   []string
	deleteExpired string
	// claim inserts the row unless the key is taken, in which case it returns what is stored.
	claim func(context.Context, connection, claim) (isNew bool, earlier storedResponse, err error)
}

// claim is one request's use of a key.
type claim struct {
	owner, key, fingerprint []byte
	now, expires            time.Time
}

// arguments returns $1 to $5 of the statements that claim a key.
func (c claim) arguments() []any {
	return []any{c.owner, c.key, c.fingerprint, c.expires.UnixMilli(), c.now.UnixMilli()}
}

// takeExpired ends the INSERT of a claim, and overwrites a row that has expired. Both databases accept this syntax.
const takeExpired = `ON CONFLICT (owner, key) DO UPDATE
	SET fingerprint = excluded.fingerprint, expires_at = excluded.expires_at, status = 0, format = 1
	WHERE idempotency_keys.expires_at <= $5 RETURNING 1`

// sqlRunner is a *sql.Tx, a *sql.DB or a *sql.Conn.
type sqlRunner interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func onSQL(x sqlRunner) connection {
	_, isTransaction := x.(interface{ Commit() error })
	return connection{
		exec: func(ctx context.Context, query string, args ...any) error {
			_, err := x.ExecContext(ctx, query, args...)
			return err
		},
		queryRow: func(ctx context.Context, query string, args ...any) row {
			return x.QueryRowContext(ctx, query, args...)
		},
		isTransaction: isTransaction,
	}
}

// CreateTable creates the table, unless it exists. Several instances may call it at the same time.
func (s *Store) CreateTable(ctx context.Context) error {
	for _, statement := range s.dialect.createTable {
		if err := s.exec(ctx, statement); err != nil {
			return wrap("creating the table", err)
		}
	}
	return nil
}

// DeleteExpired deletes the keys whose lifetime has passed. That only frees space, since they count as new anyway.
func (s *Store) DeleteExpired(ctx context.Context) error {
	return wrap("deleting expired keys", s.exec(ctx, s.dialect.deleteExpired, time.Now().UnixMilli()))
}

func (s *Store) claim(ctx context.Context, c claim) (isNew bool, earlier storedResponse, err error) {
	isNew, earlier, err = s.dialect.claim(ctx, s.connection, c)
	return isNew, earlier, wrap("claiming the key (has CreateTable run?)", err)
}

func (s *Store) save(ctx context.Context, c claim, r storedResponse) error {
	const update = `UPDATE idempotency_keys SET status = $1, headers = $2, body = $3 WHERE owner = $4 AND key = $5`
	return wrap("storing the response", s.exec(ctx, update, r.status, r.headers, r.body, c.owner, c.key))
}

// unclaim deletes the row that claim has inserted.
func (s *Store) unclaim(ctx context.Context, c claim) error {
	return wrap("releasing the key", s.exec(ctx, `DELETE FROM idempotency_keys WHERE owner = $1 AND key = $2`, c.owner, c.key))
}

func wrap(doing string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("idempotency: %s: %w", doing, err)
}
