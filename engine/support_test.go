package engine_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/engine"
)

// waitLimit bounds a wait that is long only if the test fails.
const waitLimit = 10 * time.Second

// journal collects log lines or events, from any goroutine.
type journal struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *journal) note(event string) { fmt.Fprint(j, event, " ") }

// take returns what has been collected, and starts afresh.
func (j *journal) take() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	defer j.text.Reset()
	return strings.TrimSpace(j.text.String())
}

func newApp() *engine.Engine {
	app, _ := newLoggedApp()
	return app
}

func newLoggedApp() (*engine.Engine, *journal) {
	app, logs := engine.New(), &journal{}
	app.Config.Logger = zerolog.New(logs)
	return app, logs
}

func says(text string) func() string { return func() string { return text } }

func fails(err error) engine.Handler { return func(*engine.Context) error { return err } }

// reply is a response whose checks chain.
type reply struct {
	*httptest.ResponseRecorder
	t       *testing.T
	request string
}

// ask sends a request such as "GET /users", with headers as pairs of name and value.
func ask(t *testing.T, app http.Handler, line string, header ...string) reply {
	t.Helper()
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, target, nil)
	for i := 0; i < len(header); i += 2 {
		r.Header.Add(header[i], header[i+1])
	}
	return send(t, app, r)
}

func send(t *testing.T, app http.Handler, r *http.Request) reply {
	t.Helper()
	if e, ok := app.(*engine.Engine); ok {
		must(t, e.Build())
	}
	w := httptest.NewRecorder()
	app.ServeHTTP(w, r)
	return reply{w, t, r.Method + " " + r.RequestURI}
}

func (r reply) status(want int) reply {
	r.t.Helper()
	equal(r.t, r.request+": status", r.Code, want)
	return r
}

func (r reply) is(status int, body string) reply {
	r.t.Helper()
	equal(r.t, r.request+": body", r.Body.String(), body)
	return r.status(status)
}

func (r reply) has(parts ...string) reply {
	r.t.Helper()
	contains(r.t, r.Body.String(), parts...)
	return r
}

func (r reply) lacks(part string) reply {
	r.t.Helper()
	if strings.Contains(r.Body.String(), part) {
		r.t.Errorf("%s: body %q holds %q", r.request, r.Body, part)
	}
	return r
}

func (r reply) header(name, want string) reply {
	r.t.Helper()
	equal(r.t, r.request+": "+name, strings.Join(r.Result().Header.Values(name), ", "), want)
	return r
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %#v, want %#v", what, got, want)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	contains(t, err.Error(), parts...)
}

// line returns the file and line that are offset lines from the caller's.
func line(offset int) string {
	_, file, number, _ := runtime.Caller(1)
	return fmt.Sprintf("%s:%d", path.Base(file), number+offset)
}

func receive[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(waitLimit):
		t.Fatal("nothing arrived")
	}
	return value
}

// loopback serves an engine on a real connection until the test ends.
func loopback(t *testing.T, app *engine.Engine) *httptest.Server {
	t.Helper()
	must(t, app.Build())
	server := httptest.NewServer(app)
	server.Client().Timeout = waitLimit
	t.Cleanup(server.Close)
	return server
}

// fetch returns an error if the response does not arrive whole.
func fetch(client *http.Client, url string) (string, error) {
	response, err := client.Get(url)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

type gzipWriter struct {
	http.ResponseWriter
	zip *gzip.Writer
}

func (w gzipWriter) Write(p []byte) (int, error) { return w.zip.Write(p) }

func (w gzipWriter) Flush() {
	_ = w.zip.Flush()
	_ = http.NewResponseController(w.ResponseWriter).Flush()
}

func gzipped(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		zip := gzip.NewWriter(w)
		defer zip.Close()
		next.ServeHTTP(gzipWriter{w, zip}, r)
	})
}

func timeLimit(limit time.Duration) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler { return http.TimeoutHandler(next, limit, "late") }
}

func copyRequest(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r.WithContext(r.Context())) })
}

func wrapWriter(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(&statusWriter{ResponseWriter: w}, r) })
}

type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// behindEach runs a test bare, and behind each sort of net/http middleware, none of which may change its outcome.
func behindEach(t *testing.T, test func(t *testing.T, middleware []any)) {
	for name, middleware := range map[string][]any{
		"bare": nil, "copied request": {copyRequest}, "wrapped writer": {wrapWriter},
		"other goroutine": {timeLimit(waitLimit)}, "all": {wrapWriter, timeLimit(waitLimit), copyRequest},
	} {
		t.Run(name, func(t *testing.T) { test(t, middleware) })
	}
}

func needToken(r *http.Request) error {
	if r.Header.Get("Authorization") == "" {
		return engine.Error(401, "no token")
	}
	return nil
}
