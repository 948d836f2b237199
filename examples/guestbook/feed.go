package main

import (
	"strconv"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

// Position is the last entry that a client has: on its page or, when it reconnects, from the feed.
type Position struct {
	flight.Input
	OnPage   int64 `query:"after"`
	FromFeed int64 `header:"Last-Event-ID"`
}

type announcement struct {
	Entry
	PictureURL string `json:"picture,omitempty"`
}

// feed sends the entries that the client has missed, and then each new one.
func feed(c *flight.Context, book *Book, at Position, events *stream.SSE) error {
	for last := max(at.OnPage, at.FromFeed); ; {
		entries, changed := book.After(last)
		for _, entry := range entries {
			if err := announce(c, events, entry); err != nil {
				return err
			}
			last = entry.ID
		}
		select {
		case <-changed:
		case <-events.Context().Done():
			return nil
		}
	}
}

func announce(c *flight.Context, events *stream.SSE, entry Entry) (err error) {
	data := announcement{Entry: entry}
	if entry.Picture != nil {
		if data.PictureURL, err = c.URL("picture", flight.Params{"id": entry.ID}); err != nil {
			return err
		}
	}
	return events.Send(stream.Event{ID: strconv.FormatInt(entry.ID, 10), Name: "entry", Data: data})
}
