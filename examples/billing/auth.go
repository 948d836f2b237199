package main

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"net/http"

	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

// The roles of API keys. A writer may read too.
const (
	reader = "reader"
	writer = "writer"
)

// Caller is the holder of an API key. It sees only the customers of its account.
type Caller struct{ Account, Role string }

// authenticate is the guard. It runs before any transaction begins, so it can use the pool.
func authenticate(ctx context.Context, r *http.Request, db *sql.DB) (*Caller, error) {
	var caller Caller
	err := db.QueryRowContext(ctx, "SELECT account, role FROM api_keys WHERE hash = $1", hashOf(r.Header.Get("X-Api-Key"))).
		Scan(&caller.Account, &caller.Role)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, flight.Error(http.StatusUnauthorized, "send a valid X-Api-Key")
	}
	return &caller, err
}

// forWriters checks the role, and names it in the OpenAPI document.
func forWriters(route *engine.Route) *engine.Route {
	return route.Scopes(writer).Use(func(caller *Caller) error {
		if caller.Role != writer {
			return flight.Error(http.StatusForbidden, "this key can only read")
		}
		return nil
	})
}

// addKey is a command. The key is printed once, after the commit, and only its hash is stored.
func addKey(ctx context.Context, tx *sql.Tx, account, role string) (string, error) {
	if role != reader && role != writer {
		return "", fmt.Errorf("the role is %q: use %s or %s", role, reader, writer)
	}
	key := rand.Text()
	_, err := tx.ExecContext(ctx, "INSERT INTO api_keys (hash, account, role) VALUES ($1, $2, $3)", hashOf(key), account, role)
	return key, err
}

func hashOf(key string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(key))) }
