package diag

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
)

// IsCancellation reports whether an ended context can explain an error. For that reason database/sql
// also says that a transaction is done, and its driver for pgx that a connection is bad.
func IsCancellation(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, sql.ErrTxDone) || errors.Is(err, driver.ErrBadConn)
}

var errProbe = errors.New("matches no other error")

// Inspectable replaces an error that is, or wraps, a nil pointer. Looking into one panics,
// which would end a request with no answer.
func Inspectable(err error) error {
	if IsNil(err) {
		return fmt.Errorf("a nil %T was returned as an error", err)
	}
	if Catch(func() error { _ = errors.Is(err, errProbe); return nil }) != nil {
		return errors.New(fmt.Sprint("an error wraps a nil pointer: ", err))
	}
	return err
}
