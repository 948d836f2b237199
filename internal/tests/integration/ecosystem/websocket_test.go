package ecosystem

import (
	"context"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"

	"github.com/flight/flight"
)

func echo(c *flight.Context) error {
	conn, err := websocket.Accept(c.Response(), c.Request(), nil)
	if err != nil {
		return nil // Accept has answered
	}
	defer func() { _ = conn.CloseNow() }()
	for {
		kind, message, err := conn.Read(c.Context())
		if err != nil || conn.Write(c.Context(), kind, message) != nil {
			return nil
		}
	}
}

func dial(t *testing.T, url string) (context.Context, *websocket.Conn) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	conn, _, err := websocket.Dial(ctx, url, &websocket.DialOptions{HTTPClient: client})
	must(t, err)
	t.Cleanup(func() { _ = conn.CloseNow() })
	return ctx, conn
}

func exchange(ctx context.Context, t *testing.T, conn *websocket.Conn, text string) {
	t.Helper()
	must(t, conn.Write(ctx, websocket.MessageText, []byte(text)))
	_, back, err := conn.Read(ctx)
	must(t, err)
	equal(t, "echo", string(back), text)
}

func TestWebSocket_WebSocketsPassThroughMiddleware(t *testing.T) {
	insideAndAround(t, func(t *testing.T, start func(*flight.Engine, middleware) string) {
		app := newApp()
		app.Get("/", echo)
		url := start(app, func(next http.Handler) http.Handler { return otelhttp.NewHandler(compress(next), "shop") })

		ctx, conn := dial(t, url)
		exchange(ctx, t, conn, "hello")
		must(t, conn.Close(websocket.StatusNormalClosure, ""))
		equal(t, "a plain GET", open(t, "GET", url).StatusCode, http.StatusUpgradeRequired)
	})
}

func TestWebSocket_GracefulStopWaitsForAWebSocket(t *testing.T) {
	app := newApp()
	app.Get("/", echo)
	url := serve(t, app)
	ctx, conn := dial(t, url)
	exchange(ctx, t, conn, "before")

	stopped := make(chan error, 1)
	go func() { stopped <- app.Shutdown(ctx) }()
	for ctx.Err() == nil {
		probe, err := net.Dial("tcp", strings.TrimPrefix(url, "http://"))
		if err != nil {
			break
		}
		_ = probe.Close()
		time.Sleep(10 * time.Millisecond)
	}
	select {
	case err := <-stopped:
		t.Fatalf("the shutdown did not wait: %v", err)
	case <-time.After(500 * time.Millisecond):
	}
	exchange(ctx, t, conn, "during")
	must(t, conn.Close(websocket.StatusNormalClosure, ""))
	must(t, receive(t, stopped))
}

func TestWebSocket_WebSocketOnAStreamRouteEndsWithTheEngine(t *testing.T) {
	app := newApp()
	app.Get("/", echo).Stream()
	ctx, conn := dial(t, serve(t, app))
	exchange(ctx, t, conn, "before")

	must(t, app.Shutdown(ctx))
	if _, _, err := conn.Read(ctx); err == nil || ctx.Err() != nil {
		t.Errorf("got %v, want a closed connection", err)
	}
}
