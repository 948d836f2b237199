package ecosystem

import (
	"net/http"
	"testing"
	"time"

	"github.com/go-chi/httprate"

	"github.com/flight/flight"
)

func TestRateLimit_RateLimitCountsEachClientAcrossRoutes(t *testing.T) {
	app := newApp()
	app.Config.TrustedProxies = []string{"127.0.0.1"}
	limiter := httprate.NewRateLimiter(2, 24*time.Hour)
	api := app.Group("/api", nil, func(c *flight.Context) error {
		if limiter.OnLimit(c.Response(), c.Request(), httprate.CanonicalizeIP(c.IP())) {
			return flight.Error(429, "too many requests")
		}
		return nil
	})
	api.Get("/a", func() string { return "a" })
	api.Get("/b", func() string { return "b" })
	url := serve(t, app)

	for _, want := range []struct {
		path, from string
		status     int
	}{
		{"/api/a", "192.0.2.1", 200},
		{"/api/b", "192.0.2.1", 200},
		{"/api/a", "192.0.2.1", 429},
		{"/api/a", "192.0.2.9, 192.0.2.1", 429},
		{"/api/a", "192.0.2.2", 200},
	} {
		response := open(t, "GET", url+want.path, "X-Forwarded-For", want.from)
		equal(t, want.from, response.StatusCode, want.status)
		equal(t, "has Retry-After", response.Header.Get("Retry-After") != "", want.status == 429)
	}
}

func TestRateLimit_RateLimitWorksAsPlainMiddleware(t *testing.T) {
	app := newApp()
	app.Use(httprate.LimitBy(1, 24*time.Hour, httprate.Key("all")))
	app.Get("/@name", func(name string) string { return name })
	url := serve(t, app)

	equal(t, "first", open(t, "GET", url+"/a").StatusCode, http.StatusOK)
	equal(t, "second", open(t, "GET", url+"/b").StatusCode, http.StatusTooManyRequests)
}
