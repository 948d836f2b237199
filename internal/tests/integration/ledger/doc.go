// Package ledger tests that a 200 means it happened, on PostgreSQL with a small pool, while clients hang up and deadlines pass.
package ledger
