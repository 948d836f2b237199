package stream_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/flight/flight/stream"
)

func TestWriter_FlushesAndDisablesProxyBuffering(t *testing.T) {
	w := httptest.NewRecorder()
	_, err := io.WriteString(stream.NewWriter(w), "a")
	if err != nil || !w.Flushed || w.Body.String() != "a" || w.Header().Get("X-Accel-Buffering") != "no" {
		t.Errorf("got %+v, %v", w, err)
	}
}

func TestWriter_ResponseCannotFlush(t *testing.T) {
	w := httptest.NewRecorder()
	_, err := io.WriteString(stream.NewWriter(struct{ http.ResponseWriter }{w}), "a")
	if err != nil || w.Body.String() != "a" {
		t.Errorf("got %q, %v", w.Body, err)
	}
}

type closed struct{ http.ResponseWriter }

func (closed) FlushError() error { return io.ErrClosedPipe }

func TestWriter_FailedFlushFailsWrite(t *testing.T) {
	if _, err := io.WriteString(stream.NewWriter(closed{httptest.NewRecorder()}), "a"); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
