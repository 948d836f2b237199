package stream

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flight/flight/internal/serving/httpio"
)

// streamsOpened counts the streams that this process has opened. A stream records the count when it opens, and a
// hub records it with each event. Comparing the two shows which came first, which a coarse clock could not.
var streamsOpened atomic.Uint64

// SSE is an open stream of server-sent events. Its methods are safe to call from many goroutines.
type SSE struct {
	ctx         context.Context
	end         context.CancelCauseFunc
	lastEventID string
	heartbeat   time.Duration
	serial      uint64 // The value of streamsOpened just before the headers were sent.

	// mu guards the fields below, and is held during every write. out must not be used after ctx has ended.
	mu           sync.Mutex
	out          *Writer
	timer        *time.Timer   // Nil without a heartbeat.
	writeTimeout time.Duration // If positive, a write that takes longer fails.
}

// OpenSSE sends the headers of an event stream. Close the stream before the handler returns.
//
// After heartbeat without output a comment is sent, which keeps proxies from dropping the connection;
// zero or less sends none. The stream of a HEAD request ends with its headers.
// If w cannot flush, the error wraps [http.ErrNotSupported] and w is untouched.
func OpenSSE(w http.ResponseWriter, r *http.Request, heartbeat time.Duration) (*SSE, error) {
	if !httpio.CanFlush(w) {
		return nil, fmt.Errorf("stream: events need a response that can flush, and %T cannot: %w", w, http.ErrNotSupported)
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Del("Content-Length")
	s := &SSE{out: NewWriter(w), lastEventID: r.Header.Get("Last-Event-ID"), heartbeat: heartbeat, serial: streamsOpened.Add(1)}
	s.out.mustFlush = true
	if err := s.out.Flush(); err != nil {
		return nil, fmt.Errorf("stream: send headers: %w", err)
	}
	s.ctx, s.end = context.WithCancelCause(r.Context())
	if r.Method == http.MethodHead {
		s.end(nil)
	} else if heartbeat > 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.timer = time.AfterFunc(heartbeat, s.beat)
	}
	return s, nil
}

// Send writes and flushes one event. An event that cannot be encoded is an error that leaves the stream open.
// Once the stream has ended, the error wraps [context.Canceled].
func (s *SSE) Send(event Event) error {
	if err := s.ended(); err != nil {
		return err
	}
	frame, err := event.encode()
	if err != nil {
		return err
	}
	return s.write(frame)
}

// LastEventID returns the ID of the last event that a reconnecting client saw, or "".
func (s *SSE) LastEventID() string { return s.lastEventID }

// Context returns a context that ends when the request's does, when a write fails, or on [SSE.Close].
func (s *SSE) Context() context.Context { return s.ctx }

// Close ends the stream. It waits for a write in progress. After it returns, the stream no longer uses the response.
func (s *SSE) Close() {
	s.end(nil)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.timer != nil {
		s.timer.Stop()
	}
}

func (s *SSE) beat() {
	_ = s.write([]byte(":\n\n")) // A failure ends the stream's context, which the handler sees.
}

func (s *SSE) write(frame []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.ended(); err != nil {
		return err
	}
	if err := s.writeWithDeadline(frame); err != nil {
		s.end(err)
		return s.ended()
	}
	if s.timer != nil {
		s.timer.Reset(s.heartbeat)
	}
	return nil
}

func (s *SSE) setWriteTimeout(timeout time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.writeTimeout = timeout
}

// writeWithDeadline writes a frame within s.writeTimeout, if that is set. It allows one more second for each
// batchSize bytes, or a large event would never get through a slow link. s.mu must be held.
func (s *SSE) writeWithDeadline(frame []byte) error {
	control := http.NewResponseController(s.out.response)
	allowed := s.writeTimeout + time.Duration(len(frame)/batchSize)*time.Second
	limited := s.writeTimeout > 0 && control.SetWriteDeadline(time.Now().Add(allowed)) == nil
	_, err := s.out.Write(frame)
	if limited && err == nil {
		// Over HTTP/2, a deadline that stayed set would also end an idle stream.
		return control.SetWriteDeadline(time.Time{})
	}
	return err
}

// ended returns nil while the stream is open. After that, its error wraps context.Canceled, whatever the cause.
func (s *SSE) ended() error {
	if s.ctx.Err() == nil {
		return nil
	}
	cause := context.Cause(s.ctx)
	if errors.Is(cause, context.Canceled) {
		return fmt.Errorf("stream: ended: %w", cause)
	}
	return fmt.Errorf("stream: ended: %w: %w", context.Canceled, cause)
}
