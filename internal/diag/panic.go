package diag

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// Panic is a recovered panic, with the stack on which it happened.
type Panic struct {
	Value any
	Stack string
}

// Recovered wraps the result of recover. Call it inside the deferred function, while the stack still stands.
func Recovered(value any) *Panic {
	return &Panic{Value: value, Stack: string(debug.Stack())}
}

func (p *Panic) Error() string { return fmt.Sprint("panic: ", p.Value) }

// Catch runs fn, and returns a panic in it as a *Panic.
func Catch(fn func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = Recovered(value)
		}
	}()
	return fn()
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
