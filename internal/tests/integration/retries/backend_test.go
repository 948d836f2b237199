package retries

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/rs/zerolog"
	_ "modernc.org/sqlite"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/idempotency"
	"github.com/flight/flight/engine/pgxtx"
	"github.com/flight/flight/engine/sqltx"
	"github.com/flight/flight/internal/tests/integration/pgtest"
)

// patience bounds a wait that only a fault makes long.
const patience = time.Minute

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %#v, want %#v", what, got, want)
	}
}

// A database is where one test keeps its payments, and the driver by which its application gets there.
type database struct{ driver, address string }

var drivers = []string{"sqlite", "sql", "pgx"}

// newDatabase has no tables yet.
func newDatabase(t testing.TB, driver string) database {
	if driver == "sqlite" {
		return database{driver, filepath.Join(t.TempDir(), "db") + "?_txlock=immediate&_pragma=busy_timeout(60000)&_pragma=journal_mode(WAL)&_pragma=synchronous(OFF)"}
	}
	address, _ := pgtest.New(t)
	return database{driver, address}
}

func onEachDriver(t *testing.T, test func(*testing.T, database)) {
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) { test(t, newDatabase(t, driver)) })
	}
}

func (d database) open() (*sql.DB, error) {
	name, size := "pgx", 8
	if d.driver == "sqlite" {
		name, size = "sqlite", 1
	}
	db, err := sql.Open(name, d.address)
	if err == nil {
		db.SetMaxOpenConns(size)
		db.SetMaxIdleConns(size)
	}
	return db, err
}

// observe returns a pool for the test's own queries.
func (d database) observe(t testing.TB) *sql.DB {
	db, err := d.open()
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func (d database) count(t testing.TB, from string) (n int) {
	db, err := d.open()
	must(t, err)
	defer db.Close()
	must(t, db.QueryRow("SELECT count(*) FROM "+from).Scan(&n))
	return n
}

// work is the request's transaction, with any driver.
type work struct {
	exec  func(ctx context.Context, query string, args ...any) error
	store *idempotency.Store
}

func (d database) onSQL(on interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryRowContext(context.Context, string, ...any) *sql.Row
}) *work {
	store := idempotency.Postgres(on)
	if d.driver == "sqlite" {
		store = idempotency.SQLite(on)
	}
	return &work{store: store, exec: func(ctx context.Context, query string, args ...any) error {
		_, err := on.ExecContext(ctx, query, args...)
		return err
	}}
}

func onPgx(tx pgx.Tx) *work {
	return &work{store: idempotency.Pgx(tx), exec: func(ctx context.Context, query string, args ...any) error {
		_, err := tx.Exec(ctx, query, args...)
		return err
	}}
}

// newApp creates its tables as it starts. The owner of a key is the request's X-Owner.
func (d database) newApp(options ...idempotency.Option) *flight.Engine {
	app := flight.New()
	app.Config.Logger, app.Config.StrictLevel = zerolog.Nop(), 2
	if d.driver == "pgx" {
		app.Provide(func() (*pgxpool.Pool, error) { return pgxpool.New(context.Background(), d.address+"&pool_max_conns=8") })
		app.ProvideScoped(pgxtx.Begin, onPgx)
	} else {
		app.Provide(d.open)
		app.ProvideScoped(sqltx.Begin, func(tx *sql.Tx) *work { return d.onSQL(tx) })
	}
	app.ProvideScoped(func(r *http.Request, w *work) *idempotency.Keys {
		return idempotency.New(w.store, r.Header.Get("X-Owner"), options...)
	})
	app.Bootstrap(func(ctx context.Context, w *work) error {
		// Only the primary key of the keys stands between a retry and a second row.
		return cmp.Or(w.store.CreateTable(ctx), w.exec(ctx, "CREATE TABLE IF NOT EXISTS payments (name text, receipt text)"))
	})
	return app
}

var useKeys = flight.Of[*idempotency.Keys]()

type paid struct{}

// pay stores a payment under a receipt that no second run would repeat. It declines a name that starts with "declined".
func pay(c *flight.Context, w *work, events *flight.Events, name string) (string, error) {
	receipt := rand.Text()
	if err := w.exec(c.Context(), "INSERT INTO payments VALUES ($1, $2)", name, receipt); err != nil {
		return "", err
	}
	events.Emit(paid{})
	if strings.HasPrefix(name, "declined") {
		return "", flight.NoRollback(flight.Error(http.StatusPaymentRequired, receipt))
	}
	c.Header().Set("Location", "/receipts/"+receipt)
	c.Header().Set("ETag", `"`+receipt+`"`)
	return receipt, c.SetCookie(&http.Cookie{Name: "session", Value: "secret"})
}
