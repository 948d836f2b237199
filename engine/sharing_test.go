package engine_test

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/go-chi/cors"

	"github.com/flight/flight/engine"
)

// Requests share memory for speed. None may see another's.

func TestIsolation_RequestIDsDiffer(t *testing.T) {
	app, seen, wellFormed := newApp(), map[string]bool{}, regexp.MustCompile(`^[0-9a-f]{16}$`)
	app.Config.AccessLog = true
	echo := func(c *engine.Context) string {
		c.Response().Header().Add("X-Request-Id", "added")
		return c.RequestID()
	}
	app.Get("/plain", echo)
	app.Get("/behind", echo).Use(passingOn)
	for i := range 300 {
		got := ask(t, app, "GET "+[]string{"/plain", "/plain", "/behind"}[i%3])
		id := got.Header().Get("X-Request-Id")
		got.is(200, id)
		if seen[id] || !wellFormed.MatchString(id) {
			t.Fatalf("request %d has the id %q", i, id)
		}
		seen[id] = true
	}
}

func TestIsolation_AddedCORSHeadersStayInTheirResponse(t *testing.T) {
	app := newApp()
	app.CORS(cors.Options{AllowedOrigins: []string{"https://a.test"}})
	app.Get("/@vary", func(c *engine.Context, vary string) { c.Response().Header().Add("Vary", vary) })
	first, second := ask(t, app, "GET /One", "Origin", "https://a.test"), ask(t, app, "GET /Two", "Origin", "https://a.test")
	equal(t, "first", first.Header().Values("Vary")[1], "One")
	equal(t, "second", second.Header().Values("Vary")[1], "Two")
	equal(t, "values", len(second.Header().Values("Vary")), 2)
}

func TestIsolation_EachCallOfNextStartsAtSameRoute(t *testing.T) {
	app := newApp()
	var again func() string
	app.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r)
			if again == nil {
				again = func() string {
					late := httptest.NewRecorder()
					next.ServeHTTP(late, r)
					return late.Body.String()
				}
			}
		})
	})
	tried := &journal{}
	app.Get("/@first/x", func(c *engine.Context) bool { tried.note(c.Param("first")); return true })
	app.Get("/@a/@second", func(c *engine.Context) string { return c.Param("a") + c.Param("second") })
	ask(t, app, "GET /one/x").is(200, "onex")
	ask(t, app, "GET /another/y").is(200, "anothery")
	equal(t, "after other requests", again(), "onex")
	equal(t, "tried", tried.take(), "one one")
}

func TestIsolation_BodyKeptBehindHTTPMiddlewareIsNotReused(t *testing.T) {
	app := newApp()
	var kept [][]byte
	app.Get("/@word", func(c *engine.Context, word string) error {
		defer func() { kept = append(kept, c.Response().Body()) }()
		return c.Text(200, word)
	}).Use(passingOn)
	for _, word := range strings.Fields("one two six ten") {
		ask(t, app, "GET /"+word).is(200, word)
	}
	equal(t, "kept", string(bytes.Join(kept, []byte(" "))), "one two six ten")
}
