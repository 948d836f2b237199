package retries

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/flight/flight/engine/enginetest"
	"github.com/flight/flight/engine/pgxtx"
	"github.com/flight/flight/engine/sqltx"
)

func TestBegin_TheContextEndsTheWaitAndNotTheCommit(t *testing.T) {
	for _, driver := range []string{"sqlite", "sql"} {
		t.Run(driver, func(t *testing.T) {
			d := newDatabase(t, driver)
			db := d.observe(t)
			db.SetMaxOpenConns(1)
			ctx, leave := context.WithCancel(t.Context())
			tx, finish, err := sqltx.Begin(ctx, db)
			must(t, err)
			_, err = tx.Exec("CREATE TABLE kept (id int)")
			must(t, err)

			short, cancel := context.WithTimeout(t.Context(), time.Millisecond)
			defer cancel()
			_, _, err = sqltx.Begin(short, db)
			equal(t, "the wait ends with its deadline", errors.Is(err, context.DeadlineExceeded), true)

			leave()
			must(t, finish(nil))
			equal(t, "rows of the committed table", d.count(t, "kept"), 0)
			equal(t, "connections in use", db.Stats().InUse, 0)
		})
	}
}

func TestBegin_AFailedCommitLeavesTheConnectionUsable(t *testing.T) {
	d := newDatabase(t, "sqlite")
	d.address += "&_pragma=foreign_keys(ON)"
	db := d.observe(t)
	_, err := db.Exec("CREATE TABLE t (id INTEGER PRIMARY KEY, parent REFERENCES t DEFERRABLE INITIALLY DEFERRED)")
	must(t, err)
	for parent, fails := range []bool{true, false} { // Only the row's own id, which is 1, exists.
		tx, finish, err := sqltx.Begin(t.Context(), db)
		must(t, err)
		_, err = tx.Exec("INSERT INTO t VALUES (1, $1)", parent)
		must(t, err)
		equal(t, "the commit fails", finish(nil) != nil, fails)
	}
}

func TestWith_SetsTheOptions(t *testing.T) {
	for driver, constructor := range map[string]any{
		"sql": sqltx.With(sql.TxOptions{ReadOnly: true}),
		"pgx": pgxtx.With(pgx.TxOptions{AccessMode: pgx.ReadOnly}),
	} {
		app := newDatabase(t, driver).newApp()
		app.Override(constructor)
		equal(t, driver+": tables cannot be created", strings.Contains(fmt.Sprint(app.Build()), "read-only transaction"), true)
		must(t, app.Shutdown(t.Context()))
	}
}

func TestHealth_AsksPgxsPool(t *testing.T) {
	app := newDatabase(t, "pgx").newApp()
	app.Get("/health", app.Health())
	app.Post("/close", (*pgxpool.Pool).Close)
	client := enginetest.New(t, app)
	client.Get("/health").ExpectStatus(200)
	client.PostForm("/close", nil)
	client.Get("/health").ExpectStatus(503)
}
