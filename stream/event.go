package stream

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/flight/flight/internal/output/jsonwriter"
)

// Event is one server-sent event.
type Event struct {
	// ID comes back as Last-Event-ID when the client reconnects, and Name selects the client's listener.
	// Neither may contain CR, LF or NUL.
	ID, Name string
	// Data is sent as it is if a string or []byte, as empty if nil, and otherwise as JSON.
	// The client reads every line break in it as LF.
	Data any
	// Retry, if positive, tells the client how long to wait before it reconnects.
	// With no Name and nil Data, the event only sets that delay, and no listener is called.
	Retry time.Duration
}

// encode returns the event's frame: its lines in the text/event-stream format, and the blank line that ends them.
func (e Event) encode() ([]byte, error) {
	const forbidden = "\r\n\x00"
	if strings.ContainsAny(e.ID, forbidden) {
		return nil, fmt.Errorf("stream: event ID %q holds CR, LF or NUL", e.ID)
	}
	if strings.ContainsAny(e.Name, forbidden) {
		return nil, fmt.Errorf("stream: event name %q holds CR, LF or NUL", e.Name)
	}
	data, err := e.data()
	if err != nil {
		return nil, fmt.Errorf("stream: encode event data: %w", err)
	}
	const labels = 48 // An estimate of the bytes for field names and line breaks.
	frame := make([]byte, 0, len(e.ID)+len(e.Name)+len(data)+labels)
	frame = appendField(frame, "id: ", e.ID)
	frame = appendField(frame, "event: ", e.Name)
	if e.Retry > 0 {
		frame = appendField(frame, "retry: ", strconv.FormatInt(max(1, e.Retry.Milliseconds()), 10))
	}
	if e.isMessage() {
		frame = appendData(frame, data)
	}
	return append(frame, '\n'), nil
}

// isMessage reports whether the event has a data field. One that only sets Retry, and perhaps ID, has none.
func (e Event) isMessage() bool { return e.Retry <= 0 || e.Name != "" || e.Data != nil }

func (e Event) data() ([]byte, error) {
	switch data := e.Data.(type) {
	case nil:
		return nil, nil
	case string:
		return []byte(data), nil
	case []byte:
		return data, nil
	default:
		return jsonwriter.Append(nil, data)
	}
}

func appendField(frame []byte, label, value string) []byte {
	if value == "" {
		return frame
	}
	return append(append(append(frame, label...), value...), '\n')
}

// appendData appends one data field for each line of data. It always appends at least one, since a browser drops an
// event that has none. A browser strips one space after the colon, so writing that space preserves any leading
// spaces of the data.
func appendData(frame, data []byte) []byte {
	for {
		frame = append(frame, "data: "...)
		end := bytes.IndexAny(data, "\r\n")
		if end < 0 {
			return append(append(frame, data...), '\n')
		}
		frame = append(append(frame, data[:end]...), '\n')
		if bytes.HasPrefix(data[end:], []byte("\r\n")) {
			end++
		}
		data = data[end+1:]
	}
}
