package enginetest

// Events runs the handler on a goroutine of its own, with a sink as its ResponseWriter. The sink buffers all that
// is written, and signals each change on a channel. The test's goroutine waits for those signals in await, and
// parses the buffer line by line.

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
	cancel context.CancelFunc // It ends the request's context.
	ended  chan struct{}      // It is closed when the handler has returned.
	lastID string
}

// Events opens an event stream by GET, and returns when its headers have arrived.
// It ends the test if the response is not such a stream. The stream is closed when the test is over.
func (c *Client) Events(target string) *Stream {
	c.t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	r, address := c.With("Accept", "text/event-stream").prepare(ctx, c.newRequest(http.MethodGet, target, "", nil))
	s := &Stream{t: c.t, target: target, cancel: cancel, ended: make(chan struct{})}
	s.sink = &sink{header: http.Header{}, changed: make(chan struct{}, 1)}
	go func() {
		defer close(s.ended)
		c.serve(s.sink, r) // An abort ends the stream, which Next reports.
	}()
	c.t.Cleanup(s.Close)

	var response *http.Response
	s.await("headers", func() bool {
		response = s.sink.response
		return response != nil
	})
	c.jar.SetCookies(address, response.Cookies())
	contentType := response.Header.Get("Content-Type")
	if response.StatusCode != http.StatusOK || !strings.HasPrefix(contentType, "text/event-stream") {
		s.Close()
		c.t.Fatalf("GET %s is no event stream: it is %d %s\n%s", target, response.StatusCode, contentType, shortened(s.sink.unread.String()))
	}
	return s
}

// Next returns the next event. It skips comments, and the events in which a hub sends its position. It ends the
// test if the stream ends first, or if 30 s pass.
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

// Close disconnects as a client would, and waits for the handler to return.
func (s *Stream) Close() {
	s.t.Helper()
	s.cancel()
	select {
	case <-s.ended:
	case <-time.After(waitTimeout):
		s.t.Errorf("the handler of GET %s still runs %s after its client has left", s.target, waitTimeout)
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

// await calls isReady under the sink's lock after each change, until it reports true.
func (s *Stream) await(what string, isReady func() bool) {
	s.t.Helper()
	timeout := time.After(waitTimeout)
	for hasEnded := false; !s.sink.locked(isReady); {
		if hasEnded {
			s.t.Fatalf("GET %s has ended with no %s", s.target, what)
		}
		select {
		case <-s.sink.changed:
		case <-s.ended:
			hasEnded = true
		case <-timeout:
			s.t.Fatalf("GET %s has sent no %s in %s", s.target, what, waitTimeout)
		}
	}
}

// sink is a ResponseWriter that another goroutine reads while it is written.
type sink struct {
	header  http.Header
	changed chan struct{} // It holds one signal if there is a change that the reader has not seen.

	mu       sync.Mutex     // It guards response and unread.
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

// change calls edit under the lock, and then wakes the reader.
func (w *sink) change(edit func()) {
	w.locked(func() bool {
		edit()
		return true
	})
	select {
	case w.changed <- struct{}{}:
	default: // The reader has yet to look at an earlier change.
	}
}

// locked calls read under the lock, and returns its result.
func (w *sink) locked(read func() bool) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return read()
}
