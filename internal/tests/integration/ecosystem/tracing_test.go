package ecosystem

import (
	"context"
	"errors"
	"net/http"
	"testing"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/attribute"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/flight/flight"
)

// spans is an exporter in memory that can be waited for.
type spans chan sdk.ReadOnlySpan

func (s spans) Shutdown(context.Context) error { return nil }

func (s spans) ExportSpans(_ context.Context, ended []sdk.ReadOnlySpan) error {
	for _, span := range ended {
		s <- span
	}
	return nil
}

func TestTracing_SpansAreNamedByRoute(t *testing.T) {
	insideAndAround(t, func(t *testing.T, start func(*flight.Engine, middleware) string) {
		ended, app := make(spans, 16), newApp()
		app.Get("/users/@id", func(ctx context.Context, _ int) string {
			return trace.SpanContextFromContext(ctx).SpanID().String()
		})
		app.Post("/fail/@id", func(int) error { return errors.New("broken") })
		app.Get("/panic", func() string { panic("broken") })
		app.Group("/deep", nil, func(next http.Handler) http.Handler {
			return http.TimeoutHandler(next, patience, "")
		}).Get("/@name", func(name string) string { return name })
		provider := sdk.NewTracerProvider(sdk.WithSyncer(ended))
		url := start(app, otelhttp.NewMiddleware("shop", otelhttp.WithTracerProvider(provider)))

		_, seen := fetch(t, "GET", url+"/users/1")
		equal(t, "the handler's span", seen, receive(t, ended).SpanContext().SpanID().String())

		for _, want := range []struct {
			method, path, name string
			status             int64
		}{
			{"GET", "/users/7", "GET /users/@id", 200},
			{"HEAD", "/users/7", "HEAD /users/@id", 200},
			{"POST", "/fail/7", "POST /fail/@id", 500},
			{"GET", "/panic", "GET /panic", 500},
			{"GET", "/deep/x", "GET /deep/@name", 200},
			{"GET", "/nowhere/7", "GET", 404},
		} {
			fetch(t, want.method, url+want.path)
			span := receive(t, ended)
			attributes := attribute.NewSet(span.Attributes()...)
			status, _ := attributes.Value("http.response.status_code")
			equal(t, "name", span.Name(), want.name)
			equal(t, "status of "+want.name, status.AsInt64(), want.status)
		}
	})
}
