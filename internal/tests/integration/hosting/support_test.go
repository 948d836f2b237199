package hosting

import (
	"context"
	"database/sql"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/go-chi/cors"
	"github.com/rs/zerolog"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/sqltx"
)

// patience bounds a wait for something that must happen. It says nothing of speed.
const patience = 30 * time.Second

const origin = "https://app.example.com"

// host is an engine with the access log, CORS, and a transaction around every request.
type host struct {
	*flight.Engine
	db       *database
	requests accessLog
	addr     string
	url      string
}

func newHost(t *testing.T) *host {
	h := &host{Engine: flight.New(), db: newDatabase(t), requests: make(accessLog, 100)}
	h.Config.Logger = zerolog.New(h.requests)
	h.Config.AccessLog = true
	h.CORS(cors.Options{AllowedOrigins: []string{origin}})
	h.Provide(h.db.pool)
	h.ProvideScoped(sqltx.Begin)
	h.Use(func(*sql.Tx) {})
	return h
}

// start runs the engine's own server until the test ends.
func (h *host) start(t *testing.T) {
	t.Helper()
	must(t, h.Build())
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	h.addr = listener.Addr().String()
	h.url = "http://" + h.addr
	served := make(chan error, 1)
	go func() { served <- h.Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, receive(t, served)) })
}

// shutDown fails the test if a request outlasts the shutdown, which then returns an error.
func (h *host) shutDown(t *testing.T) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	must(t, h.Shutdown(ctx))
}

type accessLine struct {
	Method string
	Status int
	Cut    bool
}

// accessLog receives the lines of the access log, and drops the engine's other lines.
type accessLog chan accessLine

func (l accessLog) Write(text []byte) (int, error) {
	var line struct {
		accessLine
		Duration *float64 `json:"duration_ms"`
	}
	err := json.Unmarshal(text, &line)
	if line.Duration != nil {
		l <- line.accessLine
	}
	return len(text), err
}

// client shows responses as they were sent.
var client = &http.Client{
	Timeout:       patience,
	Transport:     &http.Transport{DisableCompression: true, DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// fetch sends a request, with headers given as names and values, and reads the response.
func fetch(t *testing.T, method, url string, body io.Reader, header ...string) (*http.Response, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, body)
	must(t, err)
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := client.Do(request)
	must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(t, err)
	return response, string(text)
}

// callContext outlives the test's own context, so that only the server can end a call early.
func callContext(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	t.Cleanup(cancel)
	return ctx
}

func receive[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(patience):
		t.Fatal("nothing came")
	}
	return value
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
