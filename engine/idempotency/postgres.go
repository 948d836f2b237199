package idempotency

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
)

// Postgres returns a store on a *sql.Tx or a *sql.DB of PostgreSQL.
func Postgres(x sqlRunner) *Store { return &Store{onSQL(x), postgres} }

// Pgx returns a store on a pgx.Tx or a *pgxpool.Pool. The type arguments are inferred.
// They exist so that this package need not import pgx.
func Pgx[Row row, Tag any](x pgxRunner[Row, Tag]) *Store {
	_, isTransaction := x.(interface{ Commit(context.Context) error })
	return &Store{dialect: postgres, connection: connection{
		exec: func(ctx context.Context, query string, args ...any) error {
			_, err := x.Exec(ctx, query, args...)
			return err
		},
		queryRow:      func(ctx context.Context, query string, args ...any) row { return x.QueryRow(ctx, query, args...) },
		isTransaction: isTransaction,
	}}
}

type pgxRunner[Row, Tag any] interface {
	Exec(ctx context.Context, query string, args ...any) (Tag, error)
	QueryRow(ctx context.Context, query string, args ...any) Row
}

var postgres = dialect{
	// CREATE INDEX locks the table even if the index exists, which would block running requests, so check first.
	// The advisory lock keeps two instances that start together from colliding in the catalog.
	createTable: []string{`DO $$ BEGIN
		IF to_regclass('idempotency_keys_expires_at') IS NULL THEN
			PERFORM pg_advisory_xact_lock(hashtext('idempotency_keys'));
			CREATE TABLE IF NOT EXISTS idempotency_keys (
				owner bytea NOT NULL,
				key bytea NOT NULL,
				fingerprint bytea NOT NULL,
				expires_at bigint NOT NULL,
				status integer NOT NULL DEFAULT 0,
				headers bytea,
				body bytea,
				format integer NOT NULL DEFAULT 1,
				PRIMARY KEY (owner, key)
			);
			CREATE INDEX IF NOT EXISTS idempotency_keys_expires_at ON idempotency_keys (expires_at);
		END IF;
	END $$`},
	deleteExpired: `DELETE FROM idempotency_keys WHERE (owner, key) IN
		(SELECT owner, key FROM idempotency_keys WHERE expires_at <= $1 FOR UPDATE SKIP LOCKED)`,
	claim: claimInPostgres,
}

// postgresClaim returns the stored response or claims the key, in one round trip.
//
// An insert would block while a concurrent request with the same key has not committed. So it is tried only
// under an advisory lock, which fails at once if it is taken, and ends with the transaction. The lock only avoids the
// wait: the primary key is what keeps the work from being done twice. A replay takes no lock, so replays run concurrently.
const postgresClaim = `
	WITH stored AS (
		SELECT fingerprint, status, headers, body FROM idempotency_keys WHERE owner = $1 AND key = $2 AND expires_at > $5
	), claimed AS (
		INSERT INTO idempotency_keys (owner, key, fingerprint, expires_at)
		SELECT $1::bytea, $2::bytea, $3::bytea, $4::bigint
		WHERE CASE WHEN EXISTS (SELECT FROM stored) THEN false ELSE pg_try_advisory_xact_lock($6) END
		` + takeExpired + `
	)
	SELECT EXISTS (SELECT FROM claimed), fingerprint, coalesce(status, 0), headers, body
	FROM (SELECT) AS one LEFT JOIN stored ON true`

func claimInPostgres(ctx context.Context, db connection, c claim) (isNew bool, earlier storedResponse, err error) {
	err = db.queryRow(ctx, postgresClaim, append(c.arguments(), c.lockID())...).
		Scan(&isNew, &earlier.fingerprint, &earlier.status, &earlier.headers, &earlier.body)
	if isSerializationFailure(err) {
		// A request with the same key has committed, but this transaction's snapshot is too old to show it.
		// Report it as still running, so that the client tries again.
		return false, storedResponse{}, nil
	}
	return isNew, earlier, err
}

// lockID returns the number of the advisory lock for the owner and the key.
func (c claim) lockID() int64 {
	sum := sha256.New()
	add(sum, c.owner)
	add(sum, c.key)
	return int64(binary.BigEndian.Uint64(sum.Sum(nil)))
}

func isSerializationFailure(err error) bool {
	var server interface{ SQLState() string }
	return errors.As(err, &server) && server.SQLState() == "40001"
}
