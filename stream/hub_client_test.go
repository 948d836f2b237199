package stream_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/flight/flight/stream"
)

// missed stands for a MissedEvent among a client's data.
const missed = "(missed)"

// client is one connection to a hub, inside a synctest bubble. It reads its stream as a browser does.
type client struct {
	*spy
	t      *testing.T
	events *stream.SSE
	leave  context.CancelFunc
	served chan struct{}

	gate   sync.Mutex    // Guards paused.
	paused chan struct{} // Writes wait until it is closed.
}

// dial sends a stream's headers, and does not yet serve it.
func dial(t *testing.T, lastID string) *client {
	t.Helper()
	ctx, leave := context.WithCancel(t.Context())
	request := httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil)
	request.Header.Set("Last-Event-ID", lastID)
	c := &client{spy: newSpy(), t: t, leave: leave, served: make(chan struct{})}
	var err error
	if c.events, err = stream.OpenSSE(c, request, 0); err != nil {
		t.Fatal(err)
	}
	return c
}

func (c *client) serve(hub *stream.Hub, position string, topics ...string) *client {
	go func() {
		defer close(c.served)
		if err := hub.ServeFrom(c.events, position, topics...); err != nil {
			c.t.Error(err)
		}
	}()
	return c
}

func connect(t *testing.T, hub *stream.Hub, lastID string, topics ...string) *client {
	t.Helper()
	defer synctest.Wait()
	return dial(t, lastID).serve(hub, "", topics...)
}

func (c *client) Write(p []byte) (int, error) {
	c.gate.Lock()
	paused := c.paused
	c.gate.Unlock()
	if paused != nil {
		<-paused
	}
	return c.spy.Write(p)
}

func (c *client) pause() (resume func()) {
	c.gate.Lock()
	defer c.gate.Unlock()
	paused := make(chan struct{})
	c.paused = paused
	return func() { close(paused) }
}

func (c *client) parse() (data []string, lastID string) {
	for frame := range strings.SplitSeq(c.body(), "\n\n") {
		fields := map[string]string{}
		for line := range strings.SplitSeq(frame, "\n") {
			name, value, _ := strings.Cut(line, ": ")
			fields[name] = value
		}
		if id, ok := fields["id"]; ok {
			lastID = id
		}
		if text, ok := fields["data"]; ok && fields["event"] == stream.MissedEvent {
			data = append(data, missed)
		} else if ok && fields["event"] != stream.PositionEvent {
			data = append(data, text)
		}
	}
	return data, lastID
}

// disconnect returns the ID that the client would come back with.
func (c *client) disconnect() string {
	synctest.Wait()
	c.leave()
	<-c.served
	_, id := c.parse()
	return id
}

func (c *client) expect(want ...string) {
	c.t.Helper()
	synctest.Wait()
	if got, _ := c.parse(); !slices.Equal(got, want) {
		c.t.Errorf("got %d events %.20q, want %d %.20q", len(got), got[:min(len(got), 12)], len(want), want[:min(len(want), 12)])
	}
}

func publish(t *testing.T, hub *stream.Hub, topic string, data ...string) {
	t.Helper()
	for _, text := range data {
		if err := hub.Publish(t.Context(), topic, stream.Event{Data: text}); err != nil {
			t.Error(err)
		}
	}
}
