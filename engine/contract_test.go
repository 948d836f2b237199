package engine_test

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

func TestGuard_OfGroupEndsAtItsSegment(t *testing.T) {
	app := newApp()
	app.Group("/v1", func(r *engine.Router) { r.Get("/x", says("guarded")) }, needToken)
	app.Get("/v11/x", says("open"))
	ask(t, app, "GET /v1/x").status(http.StatusUnauthorized)
	ask(t, app, "GET /v11/x").is(200, "open")
}

func TestInput_TimeWithoutOffsetUsesConfiguredZone(t *testing.T) {
	type meeting struct {
		engine.Input
		At time.Time `query:"at"`
	}
	app := newApp()
	app.Config.TimeZone = time.FixedZone("east", 2*60*60)
	app.Get("/input", func(in meeting) string { return in.At.Format(time.RFC3339) })
	app.Get("/path/@at", func(at time.Time) string { return at.Format(time.RFC3339) })
	ask(t, app, "GET /input?at=2024-02-29T10:00").is(200, "2024-02-29T10:00:00+02:00")
	ask(t, app, "GET /path/2024-02-29T10:00").is(200, "2024-02-29T10:00:00+02:00")
	ask(t, app, "GET /input?at=2024-02-29T10:00:00Z").is(200, "2024-02-29T10:00:00Z")
}

func TestContext_StringsOutliveIt(t *testing.T) {
	app := newApp()
	var kept []string
	app.Get("/@name/*", func(c *engine.Context) { kept = append(kept, c.Param("name"), c.Splat()) })
	for _, path := range []string{"/a%2Fb/c", "/d%2Fe/f", "/g/h"} {
		ask(t, app, "GET "+path)
	}
	equal(t, "kept strings", strings.Join(kept, " "), "a/b c d/e f g h")
}

func TestResponse_HasInterfacesThatLibrariesAssert(t *testing.T) {
	app := newApp()
	app.Get("/", func(w http.ResponseWriter, _ *http.Request) {
		_, flushes := w.(http.Flusher)
		_, hijacks := w.(http.Hijacker)
		_, readsFrom := w.(io.ReaderFrom)
		equal(t, "Flusher, Hijacker, ReaderFrom", [3]bool{flushes, hijacks, readsFrom}, [3]bool{true, true, true})
		w.WriteHeader(http.StatusAccepted)
	})
	ask(t, app, "GET /").status(http.StatusAccepted)
}
