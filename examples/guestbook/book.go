package main

import (
	"context"
	"net/http"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

// page is the data of the book's views.
type page struct {
	Form     flight.Form[Form]
	Entries  []Entry
	Position string // where the live feed takes over
	Blank    Entry  // The script copies its markup for live entries.
}

func showBook(c *flight.Context, store Store, hub *stream.Hub) error {
	data, err := readPage(c.Context(), store, hub)
	if err != nil {
		return err
	}
	return c.Render(http.StatusOK, "book", data)
}

// showEntries returns the list alone, for a page whose feed has a gap.
func showEntries(c *flight.Context, store Store, hub *stream.Hub) error {
	data, err := readPage(c.Context(), store, hub)
	if err != nil {
		return err
	}
	return c.Render(http.StatusOK, "partials/entries", data)
}

// readPage takes the position first. An entry that is signed meanwhile may then come twice, but cannot be lost.
func readPage(ctx context.Context, store Store, hub *stream.Hub) (data page, err error) {
	if data.Position, err = hub.Position(ctx); err == nil {
		data.Entries, err = store.Entries(ctx)
	}
	return data, err
}
