// Package retries tests the ready-made transactions and idempotency keys on PostgreSQL and SQLite.
package retries
