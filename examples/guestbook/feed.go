package main

import (
	"context"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

const topic = "entries"

// BookSigned is the event of a new entry. The script gets it as JSON.
type BookSigned struct {
	Entry
	PictureURL string `json:"picture,omitempty"`
}

// announce runs once the request that emitted the event has succeeded.
func announce(event BookSigned, ctx context.Context, app *flight.Engine, hub *stream.Hub) (err error) {
	if event.HasPicture {
		if event.PictureURL, err = app.URL("picture", flight.Params{"id": event.ID}); err != nil {
			return err
		}
	}
	return hub.Publish(ctx, topic, stream.Event{Name: "entry", Data: event})
}

// feed goes on from the position in the client's page or, when it reconnects, from its last event.
func feed(c *flight.Context, hub *stream.Hub, events *stream.SSE) error {
	return hub.ServeFrom(events, c.Query("after"), topic)
}
