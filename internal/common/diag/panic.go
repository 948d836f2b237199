package diag

import (
	"fmt"
	"runtime/debug"
)

// Panic is a recovered panic, with the stack on which it happened.
type Panic struct {
	Value any
	Stack string
}

// Recovered wraps the result of recover. Call it inside the deferred function, where the stack still has the
// frames that panicked.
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
