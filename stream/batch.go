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

// batch gathers small writes, and sends them when they reach batchSize or the oldest has waited batchWait.
// The first is sent at once, so headers are only ever touched by the caller's goroutine.
type batch struct {
	response    http.ResponseWriter
	contentType string

	mu      sync.Mutex
	out     *Writer // nil until the first send
	pending []byte
	timer   *time.Timer
	err     error // the first failed write; none follows it
}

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

// flush sends what is waiting, if anything is.
func (b *batch) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.pending) > 0 {
		b.send()
	}
}

// finish sends what is waiting and then tail. The headers go out even if both are empty.
func (b *batch) finish(tail string) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pending = append(b.pending, tail...)
	if b.out == nil || len(b.pending) > 0 {
		b.send()
	}
	return b.err
}

// stop leaves nothing for a timer that has already fired to send.
func (b *batch) stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pending = nil
	if b.timer != nil {
		b.timer.Stop()
	}
}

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
