// Package hub tests stream.Hub in an engine on real sockets, and on a real redis-server.
// These tests are not in stream/redishub, because that module must not require Flight.
package hub

import (
	"bufio"
	"context"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"

	"github.com/flight/flight"
	"github.com/flight/flight/internal/tests/redistest"
	"github.com/flight/flight/stream"
	"github.com/flight/flight/stream/redishub"
)

// patience bounds a wait for something that must happen. It says nothing of speed.
const patience = 30 * time.Second

const (
	key  = "events"
	told = "(missed)" // stands for a MissedEvent among a client's data
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never happened that %s", what)
		}
	}
}

type redisServer struct {
	*redistest.Server
	t     *testing.T
	admin *redis.Client
}

func startRedis(t *testing.T) *redisServer {
	t.Helper()
	t.Parallel()
	r := &redisServer{Server: redistest.New(t), t: t}
	r.admin = r.client()
	return r
}

func (r *redisServer) client(changes ...func(*redis.Options)) *redis.Client {
	options := &redis.Options{Network: "unix", Addr: r.Socket}
	for _, change := range changes {
		change(options)
	}
	client := redis.NewClient(options)
	r.t.Cleanup(func() { _ = client.Close() })
	return client
}

func (r *redisServer) instance(options ...stream.HubOption) *instance {
	return instanceOn(r.t, r.client(), options...)
}

func instanceOn(t *testing.T, client *redis.Client, options ...stream.HubOption) *instance {
	options = append(options, stream.WithBackend(redishub.New(client, key)))
	return startInstance(t, func() *stream.Hub { return stream.NewHub(options...) })
}

// instance is an engine that serves the topics a and b. Whatever it logs as a warning or worse fails the test.
type instance struct {
	*stream.Hub
	t      *testing.T
	app    *flight.Engine
	url    string
	served chan struct{} // gets a value when a stream has ended, if it has room
}

func (i *instance) Write(line []byte) (int, error) {
	i.t.Errorf("the engine logged %s", line)
	return len(line), nil
}

func startInstance(t *testing.T, provider any) *instance {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	i := &instance{t: t, app: flight.New(), url: "http://" + listener.Addr().String(), served: make(chan struct{}, 1)}
	i.app.Config.Strict = true
	i.app.Config.Logger = zerolog.New(i).Level(zerolog.WarnLevel)
	i.app.Provide(provider)
	i.app.Get("/", func(hub *stream.Hub, events *stream.SSE) error {
		err := hub.Serve(events, "a", "b")
		select {
		case i.served <- struct{}{}:
		default:
		}
		return err
	})
	must(t, i.app.Build())
	i.Hub, err = flight.Resolve[*stream.Hub](i.app)
	must(t, err)
	stopped := make(chan error)
	go func() { stopped <- i.app.Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, <-stopped) })
	return i
}

func (i *instance) publish(topic string, data ...string) {
	i.t.Helper()
	for _, text := range data {
		must(i.t, i.Publish(i.t.Context(), topic, stream.Event{Data: text}))
	}
}

func (i *instance) position() string {
	i.t.Helper()
	position, err := i.Position(i.t.Context())
	must(i.t, err)
	return position
}

// browser reads a stream as an EventSource does.
type browser struct {
	t      *testing.T
	lines  *bufio.Scanner
	leave  context.CancelFunc
	lastID string
}

func (i *instance) connect(lastID string) *browser {
	i.t.Helper()
	return connect(i.t, http.DefaultClient, i.url, lastID)
}

func connect(t *testing.T, client *http.Client, url, lastID string) *browser {
	t.Helper()
	ctx, leave := context.WithTimeout(t.Context(), 2*patience)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	must(t, err)
	request.Header.Set("Last-Event-ID", lastID)
	response, err := client.Do(request)
	must(t, err)
	t.Cleanup(func() { _ = response.Body.Close() })
	return &browser{t: t, lines: bufio.NewScanner(response.Body), leave: leave, lastID: lastID}
}

// next reports false at the stream's end, where an unfinished event counts for nothing.
func (b *browser) next() (data string, ok bool) {
	fields := map[string]string{}
	for b.lines.Scan() {
		if name, value, isField := strings.Cut(b.lines.Text(), ": "); isField || name != "" {
			fields[name] = value
			continue
		}
		if id, ok := fields["id"]; ok {
			b.lastID = id
		}
		if fields["event"] == stream.MissedEvent {
			return told, true
		}
		if data, ok := fields["data"]; ok && fields["event"] != stream.PositionEvent {
			return data, true
		}
		clear(fields)
	}
	return "", false
}

func (b *browser) expect(data ...string) {
	b.t.Helper()
	for _, want := range data {
		if got, ok := b.next(); !ok || got != want {
			b.t.Fatalf("got %.40q, want %.40q (%v)", got, want, b.lines.Err())
		}
	}
}
