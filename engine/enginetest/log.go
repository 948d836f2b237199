package enginetest

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/common/logging"
)

// captureLog sends the engine's log to t.Log, if the engine still has the default logger.
func captureLog(t testing.TB, app *engine.Engine) {
	// Loggers are not comparable, and reflect.DeepEqual fails on the functions in a terminal's logger.
	// So they are compared in printed form, where a function appears as its address.
	if fmt.Sprintf("%#v", app.Config.Logger) != fmt.Sprintf("%#v", engine.New().Config.Logger) {
		return
	}
	log := &testLog{t: t}
	t.Cleanup(log.close)
	out := logging.Console(log)
	if console, ok := out.(zerolog.ConsoleWriter); ok {
		console.NoColor = true
		out = console
	}
	app.Config.Logger = app.Config.Logger.Output(out)
}

// testLog writes lines to t.Log. It drops those that come after the test, when t.Log would panic.
type testLog struct {
	mu sync.Mutex // It guards t.
	t  testing.TB // It is nil after the test.
}

func (l *testLog) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.t != nil {
		l.t.Log(strings.TrimSuffix(string(line), "\n"))
	}
	return len(line), nil
}

func (l *testLog) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.t = nil
}
