// Package stream sends a response piece by piece.
//
//   - An [SSE] sends server-sent events to one client.
//   - A [Hub] publishes events to many such streams, and replays what a reconnecting client has missed.
//   - [JSONArray] and [NDJSON] send the rows of an iterator.
//   - A [Writer] flushes every write.
//
// A Flight handler takes a *SSE as an argument, or returns an iterator, and the engine does the rest. The package
// also works on any http.ResponseWriter:
//
//	events, err := stream.OpenSSE(w, r, 15*time.Second)
//	if err != nil {
//		return err
//	}
//	defer events.Close()
//	return events.Send(stream.Event{Data: "hello"})
//
// A stream that is opened this way does not end when the engine shuts down, so give the route of a long one the
// option Stream.
package stream
