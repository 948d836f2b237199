package exchange

import (
	"io"
	"time"

	"github.com/flight/flight/internal/common/diag"
)

// readerHold is how long the output of a reader result is held for the commit.
const readerHold = time.Second

// heldReader wraps a reader that a handler has returned, if it may block and the request has yet to commit. Only
// time tells a short document from a live feed. So the output is held at first, which lets a failed commit replace
// a small result. If the reader has not ended within readerHold, its output so far is flushed, and so is all that
// follows.
type heldReader struct {
	source io.Reader
	x      *Exchange
	until  time.Time // It is zero once the response streams.
}

func (r *heldReader) Read(p []byte) (int, error) {
	if !r.until.IsZero() && !time.Now().Before(r.until) {
		r.startStream()
	}
	if r.until.IsZero() {
		return r.source.Read(p)
	}
	// The timer's goroutine may use the response, since this one waits for it before it goes on.
	started := make(chan struct{})
	timer := time.AfterFunc(time.Until(r.until), func() {
		defer close(started)
		r.startStream()
	})
	defer func() {
		if !timer.Stop() {
			<-started
		}
	}()
	return r.source.Read(p)
}

func (r *heldReader) startStream() {
	r.until = time.Time{}
	if r.x.response.IsHoldForced() {
		return
	}
	writer := r.x.flushEveryWrite()
	if r.x.response.Size() == 0 {
		return // The first write will send the headers, so that an error before it still gets its status.
	}
	if err := diag.Catch(writer.Flush); isPanic(err) { // The next write reports any other failure.
		r.x.response.Fail(err)
	}
}
