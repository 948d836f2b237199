package compile_test

import (
	"encoding/json"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

type logLine struct{ Level, Message, Source, Error string }

// logRecorder keeps the lines that a logger writes.
type logRecorder struct {
	mu    sync.Mutex // guards lines
	lines []logLine
	grew  chan struct{}
}

func (l *logRecorder) Write(p []byte) (int, error) {
	var line logLine
	err := json.Unmarshal(p, &line)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines = append(l.lines, line)
	select {
	case l.grew <- struct{}{}:
	default:
	}
	return len(p), err
}

func (l *logRecorder) at(level string) []logLine {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(l.lines), func(line logLine) bool { return line.Level != level })
}

func newApp() (*flight.Engine, *logRecorder) {
	app, log := flight.New(), &logRecorder{grew: make(chan struct{}, 1)}
	app.Config.Logger = zerolog.New(log)
	return app, log
}

// send takes a request line, a body, and headers as pairs of name and value.
func send(app *flight.Engine, line, body string, header ...string) *httptest.ResponseRecorder {
	method, target, _ := strings.Cut(line, " ")
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, target, strings.NewReader(body))
	for pair := range slices.Chunk(header, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	app.ServeHTTP(w, r)
	return w
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

func ok() string { return "ok" }
