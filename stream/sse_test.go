package stream_test

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/flight/flight/stream"
)

func open(ctx context.Context, t *testing.T, w http.ResponseWriter, heartbeat time.Duration) *stream.SSE {
	t.Helper()
	events, err := stream.OpenSSE(w, httptest.NewRequestWithContext(ctx, "GET", "/", nil), heartbeat)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(events.Close)
	return events
}

func TestSSE_OneWriteAndFlushPerEvent(t *testing.T) {
	for want, event := range map[string]stream.Event{
		"data: \n\n":                                {},
		"event: e\ndata: \n\n":                      {Name: "e", Data: ""},
		"data:   a\n\n":                             {Data: []byte("  a")},
		"data: [1,2]\n\n":                           {Data: []int{1, 2}},
		"retry: 1\n\n":                              {Retry: time.Microsecond},
		"id: 7\nretry: 1\n\n":                       {ID: "7", Retry: time.Millisecond},
		"retry: 2\ndata: \n\n":                      {Data: "", Retry: 2 * time.Millisecond},
		"event: e\nretry: 1\ndata: \n\n":            {Name: "e", Retry: time.Millisecond},
		"data: a\ndata: b\ndata: id: c\ndata: \n\n": {Data: "a\r\nb\rid: c\n"},
		"id: 7\nevent: e\nretry: 2000\ndata: x\n\n": {ID: "7", Name: "e", Data: "x", Retry: 2 * time.Second},
	} {
		w := newSpy()
		err := open(t.Context(), t, w, 0).Send(event)
		if err != nil || !slices.Equal(w.writes, []string{want}) || w.flushes != 2 {
			t.Errorf("got %q, %d flushes, %v; want %q", w.writes, w.flushes, err, want)
		}
	}
}

func TestSSE_DataCannotInjectFields(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"\r", "\n", "\r\n", " ", ":", "id: 1", "event: x", "data:", "é", "\x00"}
	lineFeeds := strings.NewReplacer("\r\n", "\n", "\r", "\n")
	for range 2000 {
		data := ""
		for range random.IntN(8) {
			data += pieces[random.IntN(len(pieces))]
		}
		w := newSpy()
		err := open(t.Context(), t, w, 0).Send(stream.Event{Data: data})
		frame, ended := strings.CutSuffix(lineFeeds.Replace(w.body()), "\n\n")
		var lines []string
		for line := range strings.SplitSeq(frame, "\n") {
			field, value, _ := strings.Cut(line, ":")
			if field != "data" {
				t.Fatalf("%q made the line %q", data, line)
			}
			lines = append(lines, strings.TrimPrefix(value, " "))
		}
		if err != nil || !ended || strings.Join(lines, "\n") != lineFeeds.Replace(data) {
			t.Fatalf("%q was sent as %q, %v", data, w.body(), err)
		}
	}
}

func TestSSE_InvalidEventLeavesStreamOpen(t *testing.T) {
	w := newSpy()
	events := open(t.Context(), t, w, 0)
	for _, event := range []stream.Event{{ID: "\n"}, {ID: "a\r"}, {ID: "\x00"}, {Name: "\n"}, {Name: "\r"}, {Name: "\x00"}, {Data: func() {}}} {
		if err := events.Send(event); err == nil || w.body() != "" || events.Context().Err() != nil {
			t.Errorf("%+v: got %q, %v", event, w.body(), err)
		}
	}
}

func TestSSE_HeartbeatOnlyWhenIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, quiet := newSpy(), newSpy()
		events := open(t.Context(), t, w, 10*time.Second)
		open(t.Context(), t, quiet, -1)
		time.Sleep(9 * time.Second)
		err := events.Send(stream.Event{})
		time.Sleep(29 * time.Second)
		if err != nil || w.body() != "data: \n\n:\n\n:\n\n" || quiet.body() != "" {
			t.Errorf("got %q and %q, %v", w.body(), quiet.body(), err)
		}
	})
}

func TestSSE_NoWriteAfterEnd(t *testing.T) {
	for name, end := range map[string]func(*stream.SSE, *spy){
		"close":            func(s *stream.SSE, _ *spy) { s.Close() },
		"deadline":         func(*stream.SSE, *spy) { time.Sleep(time.Hour + time.Second) },
		"failed heartbeat": func(_ *stream.SSE, w *spy) { w.fail(io.ErrClosedPipe); time.Sleep(2 * time.Minute) },
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			w := newSpy()
			events := open(ctx, t, w, time.Minute)
			end(events, w)
			synctest.Wait()
			touches, ended := w.touches, events.Context().Err() != nil
			err := events.Send(stream.Event{})
			time.Sleep(time.Hour)
			if !ended || !errors.Is(err, context.Canceled) || w.touches != touches {
				t.Errorf("%s: ended %v, %v, %d more touches", name, ended, err, w.touches-touches)
			}
		})
	}
}

func TestSSE_FailedSendWrapsCause(t *testing.T) {
	w := newSpy()
	events := open(t.Context(), t, w, 0)
	w.fail(io.ErrClosedPipe)
	if err := events.Send(stream.Event{}); !errors.Is(err, io.ErrClosedPipe) || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSSE_ConcurrentSendAndClose(t *testing.T) {
	w := httptest.NewRecorder() // It has no lock, so the race detector sees any overlap.
	events := open(t.Context(), t, w, time.Microsecond)
	var started, senders sync.WaitGroup
	started.Add(8)
	for range 8 {
		senders.Go(func() {
			err := events.Send(stream.Event{Data: "a\nb"})
			started.Done()
			for i := 0; err == nil && i < 1000; i++ {
				err = events.Send(stream.Event{Data: "a\nb"})
			}
		})
	}
	started.Wait()
	events.Close()
	body := w.Body.String()
	senders.Wait()
	if rest := strings.NewReplacer("data: a\ndata: b\n\n", "", ":\n\n", "").Replace(body); rest != "" || body == "" || w.Body.Len() != len(body) {
		t.Errorf("torn output %q, or %d bytes after Close", rest, w.Body.Len()-len(body))
	}
}

func TestSSE_NoGoroutinePerStream(t *testing.T) {
	before := runtime.NumGoroutine()
	for range 5000 {
		open(t.Context(), t, newSpy(), time.Hour)
	}
	if more := runtime.NumGoroutine() - before; more > 50 {
		t.Errorf("%d more goroutines", more)
	}
}

func TestSSE_OpenFailsWithoutFlush(t *testing.T) {
	w, r := newSpy(), httptest.NewRequest("GET", "/", nil)
	if _, err := stream.OpenSSE(struct{ http.ResponseWriter }{w}, r, 0); !errors.Is(err, http.ErrNotSupported) || w.touches != 0 {
		t.Errorf("got %v after %d touches", err, w.touches)
	}
	if _, err := stream.OpenSSE(closed{w}, r, 0); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestSSE_HeadEndsAfterHeaders(t *testing.T) {
	w := newSpy()
	events, err := stream.OpenSSE(w, httptest.NewRequest("HEAD", "/", nil), time.Second)
	if err != nil || events.Context().Err() == nil || w.flushes != 1 {
		t.Errorf("got %v, %d flushes", err, w.flushes)
	}
}

func TestSSE_HeadersAndClientDisconnect(t *testing.T) {
	lastID := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		events, err := stream.OpenSSE(w, r, 0)
		if err != nil {
			lastID <- err.Error()
			return
		}
		defer events.Close()
		<-events.Context().Done()
		lastID <- events.LastEventID()
	}))
	defer server.Close()
	request, _ := http.NewRequest("GET", server.URL, nil)
	request.Header.Set("Last-Event-ID", "41")
	response, err := server.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	for name, want := range map[string]string{"Content-Type": "text/event-stream", "Cache-Control": "no-cache", "X-Accel-Buffering": "no"} {
		if got := response.Header.Get(name); got != want {
			t.Errorf("%s is %q", name, got)
		}
	}
	if got := <-lastID; got != "41" {
		t.Errorf("got %q", got)
	}
}
