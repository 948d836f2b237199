// Package pgtest gives tests a database of their own on the PostgreSQL that FLIGHT_TEST_POSTGRES names.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const serverVariable = "FLIGHT_TEST_POSTGRES"

// New makes an empty database, and returns its URL and a pool for the test's own queries.
// It skips the test if there is no server, and drops the database when the test ends.
func New(t testing.TB) (address string, pool *pgxpool.Pool) {
	t.Helper()
	server, err := url.Parse(os.Getenv(serverVariable))
	must(t, err)
	if server.Scheme == "" {
		t.Skipf("needs PostgreSQL: set %s to its URL, or run the tests through .ci/postgres", serverVariable)
	}
	admin, err := pgx.Connect(t.Context(), server.String())
	must(t, err)
	name := fmt.Sprint("flight_test_", rand.Uint32())
	_, err = admin.Exec(t.Context(), "CREATE DATABASE "+name)
	must(t, err)
	server.Path = "/" + name
	pool, err = pgxpool.New(t.Context(), server.String())
	must(t, err)
	t.Cleanup(func() {
		pool.Close()
		_, err := admin.Exec(context.Background(), "DROP DATABASE "+name+" WITH (FORCE)")
		must(t, errors.Join(err, admin.Close(context.Background())))
	})
	return server.String(), pool
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
