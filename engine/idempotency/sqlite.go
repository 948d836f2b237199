package idempotency

import (
	"context"
	"database/sql"
	"errors"
)

// SQLite returns a store on a *sql.Tx or a *sql.DB of SQLite 3.35 or later.
// A request waits for the database's one writer, so limit the pool to one connection, or set busy_timeout and _txlock=immediate.
func SQLite(x sqlRunner) *Store { return &Store{onSQL(x), sqlite} }

var sqlite = dialect{
	createTable: []string{
		`CREATE TABLE IF NOT EXISTS idempotency_keys (
			owner BLOB NOT NULL,
			key BLOB NOT NULL,
			fingerprint BLOB NOT NULL,
			expires_at INTEGER NOT NULL,
			status INTEGER NOT NULL DEFAULT 0,
			headers BLOB,
			body BLOB,
			format INTEGER NOT NULL DEFAULT 1,
			PRIMARY KEY (owner, key)
		)`,
		`CREATE INDEX IF NOT EXISTS idempotency_keys_expires_at ON idempotency_keys (expires_at)`,
	},
	deleteExpired: `DELETE FROM idempotency_keys WHERE expires_at <= $1`,
	claim:         claimInSQLite,
}

// claimInSQLite writes before it reads. SQLite has one writer, so this waits
// until any concurrent request with the same key has ended.
func claimInSQLite(ctx context.Context, db connection, c claim) (isNew bool, earlier storedResponse, err error) {
	const insert = `INSERT INTO idempotency_keys (owner, key, fingerprint, expires_at) VALUES ($1, $2, $3, $4) ` + takeExpired
	err = db.queryRow(ctx, insert, c.arguments()...).Scan(&isNew)
	if errors.Is(err, sql.ErrNoRows) {
		err = db.queryRow(ctx, `SELECT fingerprint, status, headers, body FROM idempotency_keys WHERE owner = $1 AND key = $2`, c.owner, c.key).
			Scan(&earlier.fingerprint, &earlier.status, &earlier.headers, &earlier.body)
	}
	return isNew, earlier, err
}
