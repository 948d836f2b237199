package ecosystem

import (
	"net/http"
	"net/http/pprof"
	"strings"
	"testing"

	"github.com/flight/flight"
)

func TestProfilesAreServedBehindAGuard(t *testing.T) {
	app := newApp()
	app.Group("/debug/pprof", func(r *flight.Router) {
		r.Get("/profile", pprof.Profile)
		r.Get("/trace", pprof.Trace)
		r.Get("/*", pprof.Index)
	}, func(r *http.Request) bool { return r.Header.Get("X-Role") == "admin" })
	url := serve(t, app) + "/debug/pprof/"

	const gzipMagic = "\x1f\x8b"
	for path, start := range map[string]string{
		"": "<html>", "goroutine?debug=1": "goroutine profile:", "heap": gzipMagic,
		"profile?seconds=1": gzipMagic, "trace?seconds=0.05": "go 1.",
	} {
		response, body := fetch(t, "GET", url+path, "X-Role", "admin")
		if response.StatusCode != 200 || !strings.HasPrefix(body, start) {
			t.Errorf("%s: got %d %.40q", path, response.StatusCode, body)
		}
		equal(t, path+" for others", open(t, "GET", url+path).StatusCode, 403)
	}
}
