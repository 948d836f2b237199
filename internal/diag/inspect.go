package diag

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// IsCancellation also knows what database/sql says of a transaction that it has rolled back for its context.
func IsCancellation(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, sql.ErrTxDone)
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
