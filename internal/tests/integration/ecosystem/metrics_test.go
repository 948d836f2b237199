package ecosystem

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/flight/flight"
)

func TestMetrics_PrometheusCountsByRouteAndStatus(t *testing.T) {
	app, registry := newApp(), prometheus.NewRegistry()
	requests := prometheus.NewCounterVec(prometheus.CounterOpts{Name: "http_requests_total"}, []string{"code", "route"})
	registry.MustRegister(requests)
	type routeKey struct{}
	app.Use(func(c *flight.Context) {
		c.SetContext(context.WithValue(c.Context(), routeKey{}, c.Route().Pattern))
	}, func(next http.Handler) http.Handler {
		return promhttp.InstrumentHandlerCounter(requests, next, promhttp.WithLabelFromCtx("route",
			func(ctx context.Context) string { return ctx.Value(routeKey{}).(string) }))
	})
	app.Get("/metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	app.Get("/users/@id", func(id int) (string, error) {
		if id == 0 {
			return "", flight.Error(410, "gone")
		}
		return "here", nil
	})
	url := serve(t, app)

	for _, path := range []string{"/users/1", "/users/2", "/users/0", "/nowhere"} {
		fetch(t, "GET", url+path)
	}
	_, page := fetch(t, "GET", url+"/metrics")
	for _, want := range []string{`{code="200",route="/users/@id"} 2`, `{code="410",route="/users/@id"} 1`, `{code="404",route=""} 1`} {
		if !strings.Contains(page, want) {
			t.Errorf("%s is not in\n%s", want, page)
		}
	}
}
