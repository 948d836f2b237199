package sqltx_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"testing"

	"github.com/flight/flight/engine/sqltx"
)

// flaky is a driver whose first connections are broken. The tests on real databases are in internal/tests/integration/retries.
type flaky struct {
	driver.Conn
	broken int
}

func (f *flaky) Connect(context.Context) (driver.Conn, error) { return f, nil }
func (*flaky) Driver() driver.Driver                          { return nil }
func (*flaky) Close() error                                   { return nil }
func (*flaky) Commit() error                                  { return nil }
func (*flaky) Rollback() error                                { return nil }

func (f *flaky) Begin() (driver.Tx, error) {
	if f.broken > 0 {
		f.broken--
		return nil, driver.ErrBadConn
	}
	return f, nil
}

func TestBegin_SkipsBrokenConnectionsButNotForever(t *testing.T) {
	for broken, want := range map[int]error{12: nil, 1000: driver.ErrBadConn} {
		db := sql.OpenDB(&flaky{broken: broken})
		_, finish, err := sqltx.Begin(t.Context(), db)
		if err == nil {
			err = finish(nil)
		}
		if !errors.Is(errors.Join(err, db.Close()), want) {
			t.Errorf("after %d broken connections: got %v, want %v", broken, err, want)
		}
	}
}
