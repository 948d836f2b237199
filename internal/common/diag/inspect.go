package diag

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
)

// IsCancellation reports whether a canceled context can explain an error. After a cancellation, database/sql may
// also return ErrTxDone, and its pgx driver ErrBadConn.
func IsCancellation(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, sql.ErrTxDone) || errors.Is(err, driver.ErrBadConn)
}

var errProbe = errors.New("matches no other error")

// Inspectable returns err, or a substitute if err is or wraps a nil pointer. Calling errors.Is on such an error
// can panic, which would end the request without a response.
func Inspectable(err error) error {
	if IsNil(err) {
		return fmt.Errorf("a nil %T was returned as an error", err)
	}
	if Catch(func() error { _ = errors.Is(err, errProbe); return nil }) != nil {
		return errors.New(fmt.Sprint("an error wraps a nil pointer: ", err))
	}
	return err
}
