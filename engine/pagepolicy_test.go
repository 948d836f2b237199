package engine_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

func TestPagePolicy_ChangedOnlyByBuiltInPage(t *testing.T) {
	const name, policy = "Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'"
	behindEach(t, func(t *testing.T, middleware []any) {
		app, inner := newApp(), newApp()
		app.Use(func(next engine.Handler) engine.Handler {
			return func(c *engine.Context) error {
				defer func() { c.Header().Set(name, policy) }()
				err := next(c)
				if c.Query("own") != "" {
					return c.HTML(404, "<p>Own")
				}
				return err
			}
		})
		app.Get("/fails", fails(engine.Error(404, ""))).Use(middleware...)
		app.Mount("/inner", inner)
		for path, isBuiltIn := range map[string]bool{"/fails": true, "/inner/none": true, "/fails?own=1": false} {
			w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, path, nil)
			r.Header.Set("Accept", "text/html")
			app.ServeHTTP(w, r)
			added, isKept := strings.CutPrefix(w.Result().Header.Get(name), policy)
			if !isKept || isBuiltIn != (added != "") || isBuiltIn && !strings.HasPrefix(added, "; style-src 'self' 'sha256-") {
				t.Errorf("%s has the policy %q", path, w.Result().Header[name])
			}
			for key := range w.Result().Header {
				equal(t, "a note in "+key, strings.Contains(key, ":"), false)
			}
		}
	})
}
