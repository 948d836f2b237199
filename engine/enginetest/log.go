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

func captureLog(t testing.TB, app *engine.Engine) {
	// Loggers cannot be compared, and DeepEqual never equates the functions in a terminal's. Printed, they show their addresses.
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

// testLog drops what a goroutine logs after the test, when t.Log would panic.
type testLog struct {
	mu sync.Mutex
	t  testing.TB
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
