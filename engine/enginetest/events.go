package enginetest

import (
	"bytes"
	"context"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/flight/flight/stream"
)

// Event is a server-sent event as a client reads it.
type Event struct {
	// ID is the last one that the stream has sent. Name is "" for an event that has none.
	ID, Name, Data string
}

// Stream is an open event stream. Its handler runs on another goroutine, and never has to wait for the test.
type Stream struct {
	t      testing.TB
	target string
	sink   *sink
	leave  context.CancelFunc
	ended  chan struct{}
	lastID string
}

// Events opens an event stream by GET, and returns when its headers have arrived.
// It ends the test if the answer is not such a stream. The stream is closed when the test is over.
func (c *Client) Events(target string) *Stream {
	c.t.Helper()
	ctx, leave := context.WithCancel(context.Background())
	r, address := c.With("Accept", "text/event-stream").prepare(ctx, c.newRequest(http.MethodGet, target, "", nil))
	s := &Stream{t: c.t, target: target, leave: leave, ended: make(chan struct{})}
	s.sink = &sink{header: http.Header{}, changed: make(chan struct{}, 1)}
	go func() {
		defer close(s.ended)
		c.serve(s.sink, r) // An abort ends the stream, which Next reports.
	}()
	c.t.Cleanup(s.Close)

	var response *http.Response
	s.await("headers", func() bool { response = s.sink.response; return response != nil })
	c.jar.SetCookies(address, response.Cookies())
	if contentType := response.Header.Get("Content-Type"); response.StatusCode != http.StatusOK || !strings.HasPrefix(contentType, "text/event-stream") {
		s.Close()
		c.t.Fatalf("GET %s is no event stream: it is %d %s\n%s", target, response.StatusCode, contentType, shortened(s.sink.unread.String()))
	}
	return s
}

// Next returns the next event, and skips comments and a hub's positions. It ends the test if the stream ends first, or if 30 s pass.
func (s *Stream) Next() Event {
	s.t.Helper()
	var name string
	var data []string
	for {
		line := s.nextLine()
		field, value, _ := strings.Cut(line, ":")
		value = strings.TrimPrefix(value, " ")
		switch {
		case line == "" && data != nil && name != stream.PositionEvent:
			return Event{ID: s.lastID, Name: name, Data: strings.Join(data, "\n")}
		case line == "":
			name, data = "", nil
		case field == "id":
			s.lastID = value
		case field == "event":
			name = value
		case field == "data":
			data = append(data, value)
		}
	}
}

// Close leaves the stream as a client would, and waits for its handler to return.
func (s *Stream) Close() {
	s.t.Helper()
	s.leave()
	select {
	case <-s.ended:
	case <-time.After(patience):
		s.t.Errorf("the handler of GET %s still runs %s after its client has left", s.target, patience)
	}
}

func (s *Stream) nextLine() (line string) {
	s.t.Helper()
	s.await("further event", func() bool {
		length := bytes.IndexByte(s.sink.unread.Bytes(), '\n') + 1
		line = string(s.sink.unread.Next(length))
		return length > 0
	})
	return strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
}

// await calls hasArrived under the sink's lock after each change, until it reports true.
func (s *Stream) await(what string, hasArrived func() bool) {
	s.t.Helper()
	timeout := time.After(patience)
	for hasEnded := false; !s.sink.locked(hasArrived); {
		if hasEnded {
			s.t.Fatalf("GET %s has ended with no %s", s.target, what)
		}
		select {
		case <-s.sink.changed:
		case <-s.ended:
			hasEnded = true
		case <-timeout:
			s.t.Fatalf("GET %s has sent no %s in %s", s.target, what, patience)
		}
	}
}

// sink is a ResponseWriter that another goroutine reads while it is written.
type sink struct {
	header  http.Header
	changed chan struct{}

	mu       sync.Mutex
	response *http.Response // It is nil until the headers are sent.
	unread   bytes.Buffer
}

func (w *sink) Header() http.Header { return w.header }

func (w *sink) WriteHeader(status int) {
	w.change(func() {
		if w.response == nil && status >= http.StatusOK {
			w.response = &http.Response{StatusCode: status, Header: w.header.Clone()}
		}
	})
}

func (w *sink) Write(p []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	w.change(func() { w.unread.Write(p) })
	return len(p), nil
}

func (w *sink) Flush() { w.WriteHeader(http.StatusOK) }

func (w *sink) change(edit func()) {
	w.locked(func() bool { edit(); return true })
	select {
	case w.changed <- struct{}{}:
	default: // The reader has yet to look at an earlier change.
	}
}

func (w *sink) locked(read func() bool) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return read()
}
