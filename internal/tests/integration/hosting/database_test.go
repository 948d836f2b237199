package hosting

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"sync/atomic"
	"testing"
)

// The ways in which a transaction can end.
const (
	committed    = "committed"
	rolledBack   = "rolled back"
	commitFailed = "commit failed"
)

// database is a driver without tables. It reports how each transaction ends, and can refuse commits.
type database struct {
	pool        *sql.DB
	ends        chan string
	failCommits atomic.Bool
}

func newDatabase(t *testing.T) *database {
	d := &database{ends: make(chan string, 100)}
	d.pool = sql.OpenDB(d)
	t.Cleanup(func() { _ = d.pool.Close() })
	return d
}

func (d *database) Connect(context.Context) (driver.Conn, error) { return d, nil }
func (d *database) Driver() driver.Driver                        { return nil }
func (d *database) Prepare(string) (driver.Stmt, error)          { return nil, errors.ErrUnsupported }
func (d *database) Begin() (driver.Tx, error)                    { return d, nil }
func (d *database) Close() error                                 { return nil }

func (d *database) Commit() error {
	if d.failCommits.Load() {
		d.ends <- commitFailed
		return errors.New("the disk is full")
	}
	d.ends <- committed
	return nil
}

func (d *database) Rollback() error {
	d.ends <- rolledBack
	return nil
}
