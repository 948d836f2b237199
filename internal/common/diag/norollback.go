package diag

import (
	"errors"
	"slices"
)

// NoRollback wraps an error that does not roll the transaction back.
type NoRollback struct{ Err error }

func (e *NoRollback) Error() string { return e.Err.Error() }

func (e *NoRollback) Unwrap() error { return e.Err }

// Commits reports whether an error is a NoRollback, or wraps one. Errors joined by errors.Join are separate
// failures, so all of them must be.
func Commits(err error) bool {
	switch err := err.(type) { //nolint:errorlint // The question is how the errors are nested.
	case *NoRollback:
		return true
	case interface{ Unwrap() []error }:
		if parts := Split(err.(error)); len(parts) > 1 {
			return !slices.ContainsFunc(parts, func(part error) bool { return !Commits(part) })
		}
		return slices.ContainsFunc(err.Unwrap(), Commits)
	}
	return err != nil && Commits(errors.Unwrap(err))
}
