package net

import (
	"errors"
	"io"
	"math"
	"net/http"
	"sync/atomic"
)

// Body is a request's body under a limit. It remembers why reading failed, so that an
// error which a handler passes on can be told from the handler's own.
type Body struct {
	source  io.ReadCloser
	limit   atomic.Int64
	read    int64
	failure atomic.Pointer[error]
}

// NewBody wraps a body, without a limit at first.
func NewBody(source io.ReadCloser) *Body {
	body := &Body{source: source}
	body.Limit(math.MaxInt64)
	return body
}

// Limit sets the body's largest size. Reading past it fails with an *http.MaxBytesError.
func (b *Body) Limit(bytes int64) { b.limit.Store(bytes) }

func (b *Body) Read(p []byte) (int, error) {
	if err := b.Err(); err != nil {
		return 0, err
	}
	limit := b.limit.Load()
	room := max(limit-b.read, 0)
	if int64(len(p)) > room {
		p = p[:room+1] // one more, to tell a body that just fits from one that does not
	}
	n, err := b.source.Read(p)
	if b.read += int64(n); int64(n) > room {
		n, err = int(room), &http.MaxBytesError{Limit: limit}
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, http.ErrBodyReadAfterClose) {
		failure := err
		b.failure.Store(&failure)
	}
	return n, err
}

// Close closes the body.
func (b *Body) Close() error { return b.source.Close() }

// Err gives the error with which reading has failed, or nil.
func (b *Body) Err() error {
	if failure := b.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}
