package stream

import (
	"errors"
	"net/http"
)

// Writer flushes every write to the client.
type Writer struct {
	response  http.ResponseWriter
	mustFlush bool // Whether a response that cannot flush is an error, as it is for events.
}

// NewWriter wraps w, and asks proxies such as nginx not to buffer the response.
func NewWriter(w http.ResponseWriter) *Writer {
	w.Header().Set("X-Accel-Buffering", "no")
	return &Writer{response: w}
}

// Write writes p to the response and flushes it.
func (w *Writer) Write(p []byte) (int, error) {
	n, err := w.response.Write(p)
	if err != nil {
		return n, err
	}
	return n, w.Flush()
}

// Flush sends the headers and any buffered output. Call it to send the headers before the first write. If the
// response cannot flush, Flush returns nil, and the output arrives late but complete.
func (w *Writer) Flush() error {
	err := http.NewResponseController(w.response).Flush()
	if w.mustFlush || !errors.Is(err, http.ErrNotSupported) {
		return err
	}
	return nil
}
