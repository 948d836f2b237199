package stream

import (
	"net/http"
	"sync"
	"time"
)

const (
	batchSize = 32 << 10
	batchWait = 20 * time.Millisecond
)

// A batch collects small writes, and sends them when they reach batchSize or the oldest has waited for batchWait. A
// timer's goroutine does the sending in the second case. The first write is sent at once, so only the caller's
// goroutine ever touches the headers.
type batch struct {
	response    http.ResponseWriter
	contentType string

	mu      sync.Mutex // Guards the fields below, and every use of response.
	out     *Writer    // Nil until the first send.
	pending []byte
	timer   *time.Timer
	err     error // The error of the first failed write. Nothing is written after it.
}

// add queues p, and returns the error of any write that has failed so far.
func (b *batch) add(p []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	wasEmpty := len(b.pending) == 0
	b.pending = append(b.pending, p...)
	switch {
	case b.out == nil || len(b.pending) >= batchSize:
		b.send()
	case b.timer == nil:
		b.timer = time.AfterFunc(batchWait, b.flush)
	case wasEmpty:
		b.timer.Reset(batchWait)
	}
	return b.err
}

// flush sends the pending bytes, if there are any.
func (b *batch) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.pending) > 0 {
		b.send()
	}
}

// finish sends the pending bytes and then tail. The headers are sent even if both are empty.
func (b *batch) finish(tail string) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pending = append(b.pending, tail...)
	if b.out == nil || len(b.pending) > 0 {
		b.send()
	}
	return b.err
}

// stop stops the timer. It also drops the pending bytes, so that a timer that has already fired sends nothing.
func (b *batch) stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pending = nil
	if b.timer != nil {
		b.timer.Stop()
	}
}

// send writes the pending bytes. b.mu must be held.
func (b *batch) send() {
	if b.out == nil {
		if header := b.response.Header(); header.Get("Content-Type") == "" {
			header.Set("Content-Type", b.contentType)
		}
		b.out = NewWriter(b.response)
	}
	if b.err == nil {
		_, b.err = b.out.Write(b.pending)
	}
	b.pending = b.pending[:0]
}
