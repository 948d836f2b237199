// Package bothways holds applications that its tests run twice: with typed calls, and with reflect.
// They are not in the test files, because flightgen does not read those.
package bothways

//go:generate flightgen

import (
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

const (
	byTypedCall = "by a typed call"
	byReflect   = "by reflect"
)

// trace writes down what an application does, one line for each thing.
type trace struct {
	mu  sync.Mutex // It guards out, which listeners write to from their own goroutines.
	out io.Writer
}

// newApp returns an application whose logs go to the trace.
func newApp(t *trace, declare func(*flight.Engine, *trace)) *flight.Engine {
	app := flight.New()
	app.Config.Logger = zerolog.New(t)
	app.Provide(t)
	declare(app, t)
	return app
}

func (t *trace) printf(format string, values ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	fmt.Fprintf(t.out, format+"\n", values...)
}

// Write takes a log entry. It leaves out the stack, which is meant to differ.
func (t *trace) Write(line []byte) (int, error) {
	var entry struct{ Level, Message, Error string }
	if err := json.Unmarshal(line, &entry); err != nil {
		return 0, err
	}
	t.printf("log %s: %s: %s", entry.Level, entry.Message, entry.Error)
	return len(line), nil
}

// called notes that the engine has called a function, and which way.
func (t *trace) called(name string) { t.printf("%s is called %s", name, way()) }

// way looks only at the innermost call that the engine made, since a handler may resolve a service itself.
func way() string {
	var callers [64]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers[:])])
	for {
		frame, more := frames.Next()
		switch {
		case strings.HasSuffix(frame.File, "/flight_gen.go"):
			return byTypedCall
		case strings.HasSuffix(frame.Function, ".callByReflect"):
			return byReflect
		case !more:
			return "directly"
		}
	}
}
