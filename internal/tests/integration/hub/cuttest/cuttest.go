// Package cuttest cuts a hub's stream at every byte, and checks what a real EventSource makes of it.
//
// Each cut has a hub and a URL of its own. Two events are published as the first connection begins, one in
// the gap after the cut, and one after the client has come back. A last event tells the client to stop.
package cuttest

import (
	"bytes"
	"context"
	_ "embed" // The client's script is embedded.
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/flight/flight/stream"
)

//go:embed client.js
var script string

const (
	topic  = "news"
	missed = "(missed)" // The script records this for a MissedEvent.

	first  = "first"
	second = "zwölf\n€" // Some cuts fall inside a character, and between two data lines.
	gap    = "in the gap"
	later  = "later"
)

// Start is where a client's first connection starts.
type Start int

// These are the ways to start.
const (
	AtPosition Start = iota // ServeFrom gets a result of Position.
	AtNothing               // The stream is served as by Serve.
	AtUnknown               // ServeFrom gets a position of another hub, so the first block is a MissedEvent.
)

// Scenario says how streams are served and cut.
type Scenario struct {
	Start Start
	// Abort drops the connection in the middle of the body. Otherwise the body ends in good order.
	Abort bool
	// BareID reduces a position to its id line, to show that a test notices a client which loses events.
	BareID bool
}

// Scenarios returns those that every client must pass, by name. An abort lets a client discard bytes that it has
// not yet read, so it is not combined with a start for which the result depends on what has arrived.
func Scenarios() map[string]Scenario {
	return map[string]Scenario{
		"ServeFrom":         {Start: AtPosition},
		"ServeFrom_Aborted": {Start: AtPosition, Abort: true},
		"Serve":             {Start: AtNothing},
		"Missed":            {Start: AtUnknown},
	}
}

// Server serves an empty page at URL, and a stream for each cut.
type Server struct {
	URL        string
	t          *testing.T
	scenario   Scenario
	firstBlock int // It is the length of the first block, which gives the client an ID.
	cuts       []*cut
}

// NewServer runs a server on loopback until the test ends.
func NewServer(t *testing.T, scenario Scenario) *Server {
	t.Helper()
	whole := record(t, scenario)
	s := &Server{t: t, scenario: scenario, firstBlock: bytes.Index(whole, []byte("\n\n")) + 2}
	routes := http.NewServeMux()
	routes.HandleFunc("/{$}", func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Type", "text/html") })
	for offset := range len(whole) + 1 {
		c := newCut(t, scenario, offset)
		s.cuts = append(s.cuts, c)
		routes.Handle("/"+strconv.Itoa(offset), c)
	}
	server := httptest.NewUnstartedServer(routes)
	// Chromium would spend seconds draining a closed stream, in the hope of using its connection again.
	server.Config.SetKeepAlivesEnabled(false)
	server.Start()
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// Expression returns JavaScript that follows every stream with the EventSource in scope.
// Its value is a promise of the report for [Server.Faults].
func (s *Server) Expression() string {
	const format = "(() => {\n%s\nreturn followAll(EventSource, Array.from({length: %d}, (_, n) => %q + n));\n})()"
	return fmt.Sprintf(format, script, len(s.cuts), s.URL+"/")
}

// Faults describes each cut after which the client has not shown the right events.
func (s *Server) Faults(report []byte) (faults []string) {
	s.t.Helper()
	var shown [][]string
	if err := json.Unmarshal(report, &shown); err != nil || len(shown) != len(s.cuts) {
		s.t.Fatalf("got the report %s (%v), want one of %d streams", report, err, len(s.cuts))
	}
	for offset, got := range shown {
		want := s.want(offset)
		connections := s.cuts[offset].connections.Load()
		if !slices.Equal(got, want) || connections != 2 {
			faults = append(faults, fmt.Sprintf("cut after %d bytes: got %q over %d connections, want %q", offset, got, connections, want))
		}
	}
	s.t.Logf("%d cuts, of which %d are before the first ID", len(s.cuts), s.firstBlock)
	return faults
}

func (s *Server) want(offset int) []string {
	hasID := offset >= s.firstBlock
	switch {
	case s.scenario.Start == AtUnknown && hasID:
		return []string{missed, first, second, gap, later}
	case s.scenario.Start == AtUnknown:
		return []string{missed, later}
	case s.scenario.Start == AtNothing && !hasID:
		return []string{later} // The client has nothing to send back, so the hub takes it for a new one.
	default:
		return []string{first, second, gap, later}
	}
}

// cut serves one client, whose first connection ends after offset bytes.
type cut struct {
	t           *testing.T
	scenario    Scenario
	offset      int
	hub         *stream.Hub
	position    string
	connections atomic.Int32
}

func newCut(t *testing.T, scenario Scenario, offset int) *cut {
	c := &cut{t: t, scenario: scenario, offset: offset, hub: stream.NewHub()}
	t.Cleanup(c.hub.Close)
	switch scenario.Start {
	case AtPosition:
		position, err := c.hub.Position(t.Context())
		c.check(err)
		c.position = position
	case AtUnknown:
		c.position = "another-1"
	case AtNothing:
	}
	return c
}

// record returns the bytes of a first connection that is not cut.
func record(t *testing.T, scenario Scenario) []byte {
	c := newCut(t, scenario, 0)
	ctx, stop := context.WithTimeout(t.Context(), 30*time.Second)
	defer stop()
	var whole []byte
	c.serve(httptest.NewRecorder(), httptest.NewRequestWithContext(ctx, "GET", "/", nil), c.publishFirst, func(p []byte) []byte {
		whole = append(whole, p...)
		if bytes.HasSuffix(whole, []byte("€\n\n")) {
			stop()
		}
		return p
	})
	return whole
}

func (c *cut) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if c.connections.Add(1) == 1 {
		c.serveUntilCut(w, r)
		return
	}
	c.serve(w, r, c.publishLast, func(p []byte) []byte { return p })
}

func (c *cut) serveUntilCut(w http.ResponseWriter, r *http.Request) {
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	left := c.offset
	c.serve(w, r.WithContext(ctx), c.publishFirst, func(p []byte) []byte {
		p = p[:min(left, len(p))]
		left -= len(p)
		if left == 0 {
			stop()
		}
		return p
	})
	c.publish("said", gap)
	if c.scenario.Abort {
		panic(http.ErrAbortHandler)
	}
}

// serve calls joined once the hub has subscribed the stream, and sends what filter returns for each write of the hub.
func (c *cut) serve(w http.ResponseWriter, r *http.Request, joined func(), filter func([]byte) []byte) {
	out := &filteredWriter{ResponseWriter: w}
	events, err := stream.OpenSSE(out, r, 0)
	if err != nil {
		c.t.Error(err)
		return
	}
	defer events.Close()
	c.check(events.Send(stream.Event{Retry: time.Millisecond})) // These bytes are not counted.
	joined = sync.OnceFunc(joined)
	out.filter = func(p []byte) []byte {
		joined()
		if c.scenario.BareID {
			p = bytes.ReplaceAll(p, []byte("event: "+stream.PositionEvent+"\ndata\n"), nil)
		}
		return filter(p)
	}
	if c.scenario.Start == AtNothing {
		c.check(c.hub.Serve(events, topic))
		return
	}
	c.check(c.hub.ServeFrom(events, c.position, topic))
}

func (c *cut) publishFirst() {
	c.publish("said", first)
	c.publish("", second)
}

func (c *cut) publishLast() {
	c.publish("said", later)
	c.publish("end", "")
}

func (c *cut) publish(name, data string) {
	c.check(c.hub.Publish(c.t.Context(), topic, stream.Event{Name: name, Data: data}))
}

func (c *cut) check(err error) {
	if err != nil {
		c.t.Errorf("cut after %d bytes: %v", c.offset, err)
	}
}

// filteredWriter reports success for bytes that its filter drops, as a socket does for those that never arrive.
type filteredWriter struct {
	http.ResponseWriter
	filter func([]byte) []byte // Nil lets everything through.
}

func (w *filteredWriter) Write(p []byte) (int, error) {
	sent := p
	if w.filter != nil {
		sent = w.filter(p)
	}
	_, err := w.ResponseWriter.Write(sent)
	return len(p), err
}

func (w *filteredWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
