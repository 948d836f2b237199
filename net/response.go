package net

import "net/http"

// Response is the held response: an [http.ResponseWriter] whose status, headers and body can be read and
// changed until it is flushed. A call of Flush, a hijack, a file, a stream or a body past the hold limit
// flushes it early. It works with [http.ResponseController].
//
// Only the engine implements Response, and it may gain methods.
//
// The doc comment of engine.Response lists how it differs from the writer of net/http.
type Response interface {
	http.ResponseWriter
	// Status returns the status that was or will be sent.
	Status() int
	// Body returns the bytes that are held. Copy them to keep them past the next write, or past the request.
	Body() []byte
	// Size returns the number of body bytes, both held and sent.
	Size() int64
	// Released reports whether the response has been flushed, so that it can no longer be replaced.
	Released() bool
	// Reset drops the held status and body, and the headers that describe them.
	Reset()
	// Flush stops holding the response, and sends what has been written.
	Flush()
}
