package net

import "net/http"

// Response is the held response: an http.ResponseWriter that can be read and changed until it is released.
// Flush, a hijack, a file, a stream or the hold limit releases it. It works with http.ResponseController.
// Only the engine implements it, and it may gain methods.
type Response interface {
	http.ResponseWriter
	// Status returns the status that was or will be sent.
	Status() int
	// Body returns the bytes that are held. Copy them to keep them past the next write, or past the request.
	Body() []byte
	// Size counts the body's bytes, held and sent.
	Size() int64
	// Released reports whether output has begun to leave.
	Released() bool
	// Reset drops the held status and body, and the headers that describe them.
	Reset()
	// Flush releases the response and sends what has been written.
	Flush()
}
