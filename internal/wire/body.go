package wire

import (
	"bytes"
	"errors"
	"io"
	"math"
	"net/http"
	"slices"
	"sync/atomic"
)

// Body is a request's body under a limit. It remembers why reading failed, so that an
// error which a handler passes on can be told from the handler's own.
type Body struct {
	source  io.ReadCloser
	guard   *stallGuard // stands before source, if set
	limit   atomic.Int64
	read    int64
	failure atomic.Pointer[error]

	ahead  []byte // read from source by Peek, and not yet by Read
	whole  []byte // set by Bytes, and then read in place of source
	replay bytes.Reader
}

// NewBody wraps a body, without a limit at first.
func NewBody(source io.ReadCloser) *Body {
	body := &Body{source: source}
	body.Limit(math.MaxInt64)
	return body
}

// Limit sets the body's largest size. Reading past it fails with an *http.MaxBytesError.
func (b *Body) Limit(size int64) { b.limit.Store(size) }

func (b *Body) Read(p []byte) (int, error) {
	if err := b.Err(); err != nil {
		return 0, err
	}
	if b.whole != nil {
		return b.replay.Read(p)
	}
	limit := b.limit.Load()
	room := max(limit-b.read, 0)
	if int64(len(p)) > room {
		p = p[:room+1] // one more, to tell a body that just fits from one that does not
	}
	n, err := b.next(p)
	if b.read += int64(n); int64(n) > room {
		n, err = int(room), &http.MaxBytesError{Limit: limit}
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, http.ErrBodyReadAfterClose) {
		failure := err
		b.failure.Store(&failure)
	}
	return n, err
}

func (b *Body) next(p []byte) (int, error) {
	if len(b.ahead) == 0 {
		return b.reader().Read(p)
	}
	n := copy(p, b.ahead)
	b.ahead = b.ahead[n:]
	return n, nil
}

// Peek gives up to size bytes from the start of a body, and leaves them to be read. It gives none
// once Read has taken the start. The limit applies when they are read.
func (b *Body) Peek(size int64) []byte {
	start := b.whole
	if start == nil && b.read == 0 {
		b.readAhead(size - int64(len(b.ahead)))
		start = b.ahead
	}
	return start[:max(0, min(size, int64(len(start))))]
}

func (b *Body) readAhead(size int64) {
	if b.Err() != nil {
		return
	}
	more, err := io.ReadAll(io.LimitReader(b.reader(), size))
	if b.ahead = append(b.ahead, more...); err != nil && !errors.Is(err, http.ErrBodyReadAfterClose) {
		b.failure.Store(&err)
	}
}

// Bytes reads the whole body, of at most limit bytes, and keeps it: afterwards Read starts from the beginning again.
// Expected is its declared length, or -1.
func (b *Body) Bytes(expected, limit int64) ([]byte, error) {
	if b.whole == nil {
		if b.read > 0 && b.Err() == nil {
			return nil, errors.New("the request's body has already been read from")
		}
		b.Limit(min(limit, b.limit.Load()))
		whole, err := b.readAll(expected)
		if err != nil {
			return nil, err
		}
		b.whole = whole
	}
	b.replay.Reset(b.whole)
	return b.whole, nil
}

// readAll believes a declared length only so far: it costs the client nothing.
func (b *Body) readAll(expected int64) ([]byte, error) {
	all := make([]byte, 0, min(max(expected, 63), 64<<10)+1)
	for {
		n, err := b.Read(all[len(all):cap(all)])
		switch all = all[:len(all)+n]; {
		case errors.Is(err, io.EOF):
			return all, nil
		case err != nil:
			return nil, err
		case len(all) == cap(all):
			all = slices.Grow(all, len(all))
		}
	}
}

// Rewound gives the body from its start if Bytes has kept it, and else from where it stands.
func (b *Body) Rewound() io.Reader {
	b.replay.Reset(b.whole)
	return b
}

// Source gives the body that b wraps.
func (b *Body) Source() io.ReadCloser { return b.source }

// Close closes the body.
func (b *Body) Close() error {
	b.guard.renew() // net/http reads what is left
	defer b.End()
	return b.source.Close()
}

// Err gives the error with which reading has failed, or nil.
func (b *Body) Err() error {
	if failure := b.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func (b *Body) reader() io.Reader {
	if b.guard != nil {
		return b.guard
	}
	return b.source
}
