package ecosystem

import (
	"fmt"
	"net/http"
	"net/http/pprof"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/flight/flight"
)

func TestPprof_ProfilesAreServedBehindAGuard(t *testing.T) {
	app := newApp()
	app.Group("/debug/pprof", func(r *flight.Router) {
		r.Get("/cmdline", pprof.Cmdline)
		r.Get("/profile", pprof.Profile)
		r.Route("GET|POST /symbol", pprof.Symbol)
		r.Get("/trace", pprof.Trace)
		r.Get("/*", pprof.Index)
	}, func(r *http.Request) bool { return r.Header.Get("X-Role") == "admin" })
	url := serve(t, app) + "/debug/pprof/"

	const gzipMagic = "\x1f\x8b"
	for path, start := range map[string]string{
		"": "<html>", "goroutine?debug=1": "goroutine profile:", "heap": gzipMagic,
		"profile?seconds=1": gzipMagic, "trace?seconds=0.05": "go 1.", "cmdline": os.Args[0], "symbol": "num_symbols:",
	} {
		response, body := fetch(t, "GET", url+path, "X-Role", "admin")
		if response.StatusCode != 200 || !strings.HasPrefix(body, start) {
			t.Errorf("%s: got %d %.40q", path, response.StatusCode, body)
		}
		equal(t, path+" for others", open(t, "GET", url+path).StatusCode, 403)
	}
	address := fmt.Sprintf("%#x", reflect.ValueOf(pprof.Index).Pointer())
	_, symbols := submit(t, client, "POST", url+"symbol", address, "X-Role", "admin")
	equal(t, "a posted address is named", strings.Contains(symbols, address+" net/http/pprof.Index"), true)
}
