// Package stream sends a response piece by piece. It works on any http.ResponseWriter.
package stream

import (
	"errors"
	"net/http"
)

// Writer flushes every write to the client.
type Writer struct {
	response  http.ResponseWriter
	mustFlush bool // output that comes late is of no use
}

// NewWriter wraps w, and asks proxies such as nginx not to buffer the response.
func NewWriter(w http.ResponseWriter) *Writer {
	w.Header().Set("X-Accel-Buffering", "no")
	return &Writer{response: w}
}

func (w *Writer) Write(p []byte) (int, error) {
	n, err := w.response.Write(p)
	if err != nil {
		return n, err
	}
	return n, w.Flush()
}

// Flush sends the headers and whatever is buffered. Behind a writer that cannot flush, output arrives late but whole.
func (w *Writer) Flush() error {
	if err := http.NewResponseController(w.response).Flush(); w.mustFlush || !errors.Is(err, http.ErrNotSupported) {
		return err
	}
	return nil
}
