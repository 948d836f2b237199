package engine_test

import (
	"errors"
	"net/http"
	"testing"
	"time"

	"github.com/flight/flight/engine"
)

func TestCache_CurrentCopyGets304(t *testing.T) {
	modified := time.Date(2024, 2, 29, 1, 2, 3, 4, time.UTC)
	then, earlier := modified.Format(http.TimeFormat), modified.Add(-time.Hour).Format(http.TimeFormat)
	behindEach(t, func(t *testing.T, middleware []any) {
		app := newApp()
		app.Use(middleware...)
		app.Route("/", func(c *engine.Context) error {
			c.Cache(time.Minute)
			if c.ETag("v1") || c.LastModified(modified) {
				return nil
			}
			return c.Text(200, "fresh")
		})
		app.Get("/heedless", func(c *engine.Context) error { c.ETag("v1"); return c.JSON(200, 1) })
		ask(t, app, "GET /").is(200, "fresh").header("ETag", `"v1"`).header("Last-Modified", then)
		ask(t, app, "GET /", "If-None-Match", `"v0", W/"v1"`).is(304, "").header("Cache-Control", "private, max-age=60")
		ask(t, app, "GET /", "If-Modified-Since", then).is(304, "")
		ask(t, app, "GET /", "If-Modified-Since", earlier).status(200)
		ask(t, app, "GET /", "If-Modified-Since", then, "If-None-Match", `"v0"`).status(200)
		ask(t, app, "PUT /", "If-Match", `"v0"`).status(412)
		ask(t, app, "PUT /", "If-Match", `"v1"`).status(200)
		ask(t, app, "PUT /", "If-Unmodified-Since", earlier).status(412)
		ask(t, app, "GET /heedless", "If-None-Match", `"v1"`).is(304, "")
	})
}

func TestCache_ErrorIsNotCached(t *testing.T) {
	app := handling(func(c *engine.Context) error {
		c.Cache(time.Hour)
		c.ETag("v1")
		return errors.New("broken")
	})
	ask(t, app, "GET /", "If-None-Match", `"v1"`).status(500).header("ETag", "").header("Cache-Control", "")
	ask(t, handling(func(c *engine.Context) error { c.Cache(0); return nil }), "GET /").header("Cache-Control", "no-store")
}
