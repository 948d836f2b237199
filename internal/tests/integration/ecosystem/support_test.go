package ecosystem

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// patience bounds a wait for something that must happen. It says nothing of speed.
const patience = 30 * time.Second

// client shows responses as they were sent.
var client = &http.Client{
	Timeout:       patience,
	Transport:     &http.Transport{DisableCompression: true, DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func newApp() *flight.Engine {
	app := flight.New()
	app.Config.Logger = zerolog.New(io.Discard)
	return app
}

// serve runs the engine's own server until the test ends, and returns its URL.
func serve(t *testing.T, app *flight.Engine) string {
	t.Helper()
	must(t, app.Build())
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	served := make(chan error, 1)
	go func() { served <- app.Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, receive(t, served)) })
	return "http://" + listener.Addr().String()
}

type middleware = func(http.Handler) http.Handler

// insideAndAround runs a test for both places of a middleware. Its start function serves an engine with it.
func insideAndAround(t *testing.T, test func(t *testing.T, start func(*flight.Engine, middleware) string)) {
	t.Run("inside", func(t *testing.T) {
		test(t, func(app *flight.Engine, wrap middleware) string {
			app.Use(wrap)
			return serve(t, app)
		})
	})
	t.Run("around", func(t *testing.T) {
		test(t, func(app *flight.Engine, wrap middleware) string {
			app.Config.Server = func(s *http.Server) { s.Handler = wrap(s.Handler) }
			return serve(t, app)
		})
	})
}

func serveHandler(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// open sends a request with headers given as names and values, and leaves the body unread.
func open(t *testing.T, method, url string, header ...string) *http.Response {
	t.Helper()
	return send(t, client, method, url, "", header...)
}

func send(t *testing.T, through *http.Client, method, url, body string, header ...string) *http.Response {
	t.Helper()
	request, err := http.NewRequestWithContext(context.Background(), method, url, strings.NewReader(body))
	must(t, err)
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := through.Do(request)
	must(t, err)
	t.Cleanup(func() { _ = response.Body.Close() })
	return response
}

func fetch(t *testing.T, method, url string, header ...string) (*http.Response, string) {
	t.Helper()
	return submit(t, client, method, url, "", header...)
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

// submit sends a body, with headers given as names and values, and reads the answer.
func submit(t *testing.T, through *http.Client, method, url, body string, header ...string) (*http.Response, string) {
	t.Helper()
	response := send(t, through, method, url, body, header...)
	answer, err := io.ReadAll(response.Body)
	must(t, err)
	return response, string(answer)
}
