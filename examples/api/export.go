package main

import (
	"encoding/json"
	"net/http"

	"github.com/flight/flight"
)

var exportHeaders = http.Header{
	"Content-Type":        {"application/x-ndjson"},
	"Content-Disposition": {`attachment; filename="notes.ndjson"`},
}

// exportNotes writes one note a line. Its route is a stream, so each line leaves at once,
// and writing fails as soon as the client has gone.
func exportNotes(c *flight.Context, store *Store) error {
	lines := json.NewEncoder(c)
	for _, note := range store.All() {
		if err := lines.Encode(note); err != nil {
			return err
		}
	}
	return nil
}
