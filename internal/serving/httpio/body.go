package httpio

// A Body can be read in three ways. Read streams it. ReadAhead and Peek buffer its start in the field ahead, from
// which Read then takes it. Bytes buffers all of it in the field whole, so that it can be read more than once.

import (
	"errors"
	"io"
	"math"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
)

// Body is a request's body under a limit. It remembers why reading failed, so that an error which a
// handler passes on can be told from the handler's own. It is safe for concurrent use.
type Body struct {
	source  io.ReadCloser
	request *http.Request // The request as it was received, or nil.
	guard   *stallGuard   // If it is set, source is read through it.
	limit   atomic.Int64
	failure atomic.Pointer[error]
	drained atomic.Bool // The source has returned its last byte.
	duplex  atomic.Bool // The handler has called EnableFullDuplex.

	mu       sync.Mutex // It guards the fields below, and is held while source is read.
	read     int64
	ahead    []byte // Bytes taken from source that Read has not returned yet.
	whole    []byte // It is set by Bytes, and then read in place of source.
	replayed int    // How much of whole Read has returned.
}

// NewBody wraps a body, without a limit at first.
func NewBody(source io.ReadCloser) *Body {
	body := &Body{source: source}
	body.Limit(math.MaxInt64)
	return body
}

// Receive returns a copy of the request that w answers, with its body wrapped. The original must keep its own
// body, because net/http looks at that body's type to tell whether the client is waiting for 100 Continue.
func Receive(w *Response, r *http.Request) (*http.Request, *Body) {
	both := new(struct {
		request http.Request
		body    Body
	})
	both.request = *r // A literal would be built on the stack, and then copied once more.
	both.body.source, both.body.request = r.Body, r
	both.body.Limit(math.MaxInt64)
	both.request.Body, w.request = &both.body, &both.body
	return &both.request, &both.body
}

// Limit sets the body's largest size. Reading past it fails with an *http.MaxBytesError.
func (b *Body) Limit(size int64) { b.limit.Store(size) }

func (b *Body) Read(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.whole != nil {
		return b.replay(p)
	}
	if err := b.Err(); err != nil && len(b.ahead) == 0 {
		return 0, err
	}
	limit := b.limit.Load()
	remaining := max(limit-b.read, 0)
	if int64(len(p)) > remaining {
		p = p[:remaining+1] // One byte more tells a body that just fits from one that does not.
	}
	n, err := b.next(p)
	b.read += int64(n)
	if int64(n) > remaining {
		return int(remaining), b.exceed(limit)
	}
	return n, err
}

func (b *Body) replay(p []byte) (int, error) {
	if b.replayed == len(b.whole) {
		return 0, io.EOF
	}
	n := copy(p, b.whole[b.replayed:])
	b.replayed += n
	return n, nil
}

func (b *Body) next(p []byte) (int, error) {
	if len(b.ahead) == 0 {
		return b.readSource(p, true)
	}
	n := copy(p, b.ahead)
	b.ahead = b.ahead[n:]
	return n, nil
}

// readSource is the only reader of source. It records the end of the body, and any failure.
func (b *Body) readSource(p []byte, byHandler bool) (n int, err error) {
	switch {
	case b.drained.Load():
		return 0, io.EOF // This holds even after net/http has closed the source.
	case b.guard != nil:
		n, err = b.guard.read(p, byHandler)
	default:
		n, err = b.source.Read(p)
	}
	if errors.Is(err, io.EOF) {
		b.drained.Store(true)
	} else if err != nil && !errors.Is(err, http.ErrBodyReadAfterClose) {
		b.failure.Store(new(err))
	}
	return n, err
}

func (b *Body) exceed(limit int64) error {
	var err error = &http.MaxBytesError{Limit: limit}
	b.ahead = nil
	b.failure.Store(&err)
	return err
}

// fill reads until ahead has more than size bytes, or the body ends. The expected length, which may be -1, sizes
// the buffer only up to 64 KiB, since a client can declare any length without sending it.
func (b *Body) fill(size, expected int64) error {
	err := b.Err()
	for err == nil && int64(len(b.ahead)) <= size && !b.drained.Load() {
		if len(b.ahead) == cap(b.ahead) {
			b.ahead = slices.Grow(b.ahead, max(len(b.ahead), int(min(max(expected, 63), 64<<10))+1))
		}
		buffer := b.ahead[len(b.ahead):cap(b.ahead)]
		if wanted := size - int64(len(b.ahead)); wanted < int64(len(buffer)) {
			buffer = buffer[:wanted+1]
		}
		var n int
		n, err = b.readSource(buffer, false)
		b.ahead = b.ahead[:len(b.ahead)+n]
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// ReadAhead waits for the body, or for about size bytes of it, and leaves them to be read.
// Whoever reads them also gets any error.
func (b *Body) ReadAhead(size int64) {
	if b.drained.Load() || b.duplex.Load() || !b.mu.TryLock() { // If it is locked, someone is reading already.
		return
	}
	defer b.mu.Unlock()
	if b.read == 0 {
		_ = b.fill(min(size, b.limit.Load()), b.request.ContentLength)
	}
}

// readBeforeFlush keeps the body readable after the response is flushed. At the flush, net/http discards what is
// unread of an HTTP/1 body, unless the connection is to close, and no longer sends 100 Continue. So a small body
// is read now. For a large one the connection is marked to close, and one read triggers any 100 Continue.
func (b *Body) readBeforeFlush(response http.Header) {
	const small = 256 << 10 // This is as much as net/http would wait for.
	r := b.request
	if r.ProtoMajor > 1 || b.drained.Load() || b.duplex.Load() || serverOf(r) == nil {
		return
	}
	size := r.ContentLength
	if size < 0 || size > small {
		response.Set("Connection", "close")
		size = 0
		if r.Header["Expect"] == nil {
			return
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	_ = b.fill(size, size) // Whoever reads it gets the error.
}

// Peek returns up to size bytes from the start of a body, and leaves them to be read. It returns none once Read
// has taken the start. The limit applies when they are read.
func (b *Body) Peek(size int64) []byte {
	b.mu.Lock()
	defer b.mu.Unlock()
	start := b.whole
	if start == nil && b.read == 0 {
		_ = b.fill(size-1, -1) // Whoever reads it gets the error.
		start = b.ahead
	}
	return start[:max(0, min(size, int64(len(start))))]
}

// Bytes reads the whole body, of at most limit bytes, and keeps it: afterwards Read starts from the beginning again.
// Expected is its declared length, or -1.
func (b *Body) Bytes(expected, limit int64) ([]byte, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.whole == nil {
		if b.read > 0 && b.Err() == nil {
			return nil, errors.New("the request's body has already been read from")
		}
		limit = min(limit, b.limit.Load())
		if err := b.fill(limit, expected); err != nil {
			return nil, err
		}
		if int64(len(b.ahead)) > limit {
			return nil, b.exceed(limit)
		}
		b.whole, b.ahead = b.ahead, nil
		if b.whole == nil {
			b.whole = []byte{}
		}
	}
	b.replayed = 0
	return b.whole, nil
}

// Rewound returns the body from its start if Bytes has kept it, and else from where it stands.
func (b *Body) Rewound() io.Reader {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.replayed = 0
	return b
}

// Close closes the body.
func (b *Body) Close() error {
	b.renew() // Closing makes net/http read what is left.
	defer b.End()
	return b.source.Close()
}

// Err returns the error with which reading has failed, or nil.
func (b *Body) Err() error {
	if failure := b.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}
