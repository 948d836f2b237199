package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/flight/flight/engine/pgxtx"
)

const (
	postgresVariable = "FLIGHT_TEST_POSTGRES"
	poolSize         = 4
)

// onPostgres has wrk load the first scenario in Flight and in echo, with a real transaction for each request.
func (r report) onPostgres(t table) (err error) {
	address := os.Getenv(postgresVariable)
	if address == "" {
		fmt.Fprintf(r.out, "\nThe run on PostgreSQL is left out: set %s to its URL, or start the benchmark through .ci/postgres.\n", postgresVariable)
		return nil
	}
	if !r.hasWrk() {
		return nil
	}
	db, err := openPostgres(context.Background(), address)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.close()) }()
	s, w := scenarios[0], newWiring(t, io.Discard, nil)
	s.peers, w.storage = []framework{echoApp}, db
	r.servedHeading(fmt.Sprintf("The application on PostgreSQL, with %d connections: %s, %d routes", poolSize, t.name, len(t.routes)))
	return r.compareServers(s, t, w)
}

// postgres holds the archive in a schema of its own.
type postgres struct {
	pool   *pgxpool.Pool
	schema string
}

func openPostgres(ctx context.Context, address string) (*postgres, error) {
	config, err := pgxpool.ParseConfig(address)
	if err != nil {
		return nil, err
	}
	db := &postgres{schema: fmt.Sprint("flight_bench_", rand.Uint32())}
	config.MaxConns = poolSize
	config.ConnConfig.RuntimeParams["search_path"] = db.schema
	db.pool, err = pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	if err := db.fill(ctx); err != nil {
		return nil, errors.Join(err, db.close())
	}
	return db, nil
}

func (db *postgres) fill(ctx context.Context) error {
	var batch pgx.Batch
	_, err := db.pool.Exec(ctx, "CREATE SCHEMA "+db.schema+`;
		CREATE TABLE articles (id int PRIMARY KEY, title text, author text, stars int, published timestamptz, tags text[])`)
	if err != nil {
		return err
	}
	for _, a := range archive {
		batch.Queue("INSERT INTO articles VALUES ($1, $2, $3, $4, $5, $6)", a.ID, a.Title, a.Author, a.Stars, a.Published, a.Tags)
	}
	return db.pool.SendBatch(ctx, &batch).Close()
}

func (db *postgres) close() error {
	defer db.pool.Close()
	_, err := db.pool.Exec(context.Background(), "DROP SCHEMA IF EXISTS "+db.schema+" CASCADE")
	return err
}

func (db *postgres) begin(ctx context.Context) (articleStore, func(outcome error) error, error) {
	tx, finish, err := pgxtx.Begin(ctx, db.pool)
	return postgresStore{tx}, finish, err
}

type postgresStore struct{ tx pgx.Tx }

func (s postgresStore) find(ctx context.Context, id int) (*article, error) {
	var a article
	row := s.tx.QueryRow(ctx, "SELECT id, title, author, stars, published, tags FROM articles WHERE id = $1", id)
	return &a, row.Scan(&a.ID, &a.Title, &a.Author, &a.Stars, &a.Published, &a.Tags)
}
