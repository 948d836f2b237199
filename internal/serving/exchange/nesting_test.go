package exchange_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/flight/flight"
)

// around puts an engine into another, which has some middleware.
func around(inner *flight.Engine, how string, middleware ...any) *flight.Engine {
	outer, _ := newApp()
	outer.Use(middleware...)
	nestings[how](outer, inner)
	return outer
}

func TestHead_CommitsAnInnerEngineAsGetDoes(t *testing.T) {
	for name, build := range map[string]func(*flight.Engine) *flight.Engine{
		"mount":      func(app *flight.Engine) *flight.Engine { return around(app, "mount") },
		"route":      func(app *flight.Engine) *flight.Engine { return around(app, "route") },
		"timeout":    func(app *flight.Engine) *flight.Engine { return around(app, "mount", timeLimit) },
		"cancelling": func(app *flight.Engine) *flight.Engine { return around(app, "mount", cancelling) },
		"two deep":   func(app *flight.Engine) *flight.Engine { return around(around(app, "route"), "mount", cancelling) },
		"wrapped": func(app *flight.Engine) *flight.Engine {
			return nested(nestings["mount"], timeLimit(app).ServeHTTP)
		},
	} {
		for _, size := range []int{2, 5000} {
			synctest.Test(t, func(t *testing.T) {
				app := committingLazily(strings.Repeat("a", size))
				app.Config.HoldLimit = 1000
				equal(t, fmt.Sprint(name, ", ", size, " bytes"), record(t, build(app), "HEAD /", "").Code, http.StatusOK)
			})
		}
	}
}

func TestHead_EndsAnInnerContextAtTheFirstFailedWrite(t *testing.T) {
	inner, _ := newApp()
	withTxCounter(inner)
	inner.Config.HoldLimit = 1000
	inner.Get("/", func(w http.ResponseWriter, r *http.Request) {
		_, err := io.WriteString(w, longText)
		equal(t, "the write has failed, and the context ended", fmt.Sprint(err != nil, r.Context().Err() != nil), "true true")
	})
	equal(t, "status", record(t, around(inner, "mount"), "HEAD /", "").Code, http.StatusOK)
}

func TestHead_CommitsAnOuterEngine(t *testing.T) {
	for how := range nestings {
		inner, _ := newApp()
		inner.Config.HoldLimit = 1000
		inner.Get("/", func(w http.ResponseWriter) error { _, err := io.WriteString(w, longText); return err })
		outer := around(inner, how, func(*tx) {})
		l := withTxCounter(outer)
		equal(t, how+": status and commits", fmt.Sprint(record(t, outer, "HEAD /", "").Code, l.commits.Load()), "200 1")
	}
}

func TestMount_OwnPathValuesAndSharedHeaders(t *testing.T) {
	inner, _ := newApp()
	inner.Get("/items/@id", func(_ http.ResponseWriter, r *http.Request) { r.Header.Set("X-Inner", r.PathValue("id")) })
	outer, _ := newApp()
	var seen string
	outer.AfterRequest(func(r *http.Request) { seen = r.PathValue("id") + " " + r.Header.Get("X-Inner") })
	outer.Mount("/@id", inner)
	record(t, outer, "GET /acme/items/7", "")
	equal(t, "the outer id and the inner", seen, "acme 7")
}

func TestMount_GetsTrailersBehindMiddleware(t *testing.T) {
	app, _ := newApp()
	app.Use(copyingRequest)
	app.Mount("/@id", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = io.WriteString(w, r.PathValue("id")+r.Trailer.Get("Sum"))
	}))
	s := serve(t, app)
	r, err := http.NewRequestWithContext(t.Context(), "POST", "http://"+s.addr+"/a/b", io.MultiReader(strings.NewReader("body")))
	must(t, err)
	r.Trailer = http.Header{"Sum": {"7"}}
	equal(t, "answer", answer{}.with(s.http2.RoundTrip(r)).brief(), "200|a7")
}
