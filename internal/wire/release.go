package wire

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
)

// errHeadSent ends a handler that goes on writing after the answer to HEAD has left.
var errHeadSent = fmt.Errorf("the answer to HEAD is complete: %w", context.Canceled)

// sniffLength is how much of a body net/http reads to find its type.
const sniffLength = 512

// release sends the status, the headers and what is held. From then on writes go straight out.
func (r *Response) release() error {
	if r.released {
		return nil
	}
	if allowsBody(r.Status()) && !r.sniffs {
		r.DefaultType(plainText)
	}
	r.released = true
	r.writes++
	r.bodyGuard.renew()
	r.sendHeader()
	err := r.sendHeld()
	if r.head {
		_ = http.NewResponseController(r.out).Flush() // at worst the headers leave when the handler returns
		r.onHeadSent()
	}
	return err
}

func (r *Response) writeThrough(p []byte) (int, error) {
	if r.hijacked {
		return 0, http.ErrHijacked
	}
	if r.head && r.sniffs && !r.released {
		r.body = append(r.body, p[:min(len(p), sniffLength)]...) // so that HEAD gets the type that GET would
	}
	if err := r.release(); err != nil {
		return 0, err
	}
	switch {
	case r.head:
		return 0, errHeadSent
	case r.Status() == http.StatusNotModified:
		return len(p), nil
	case r.stream == nil:
		return r.send(p)
	case r.stream.Err() != nil:
		return 0, r.stream.Err()
	}
	n, err := r.send(p)
	if err != nil {
		return n, err
	}
	if err := r.FlushError(); !errors.Is(err, http.ErrNotSupported) {
		return n, err
	}
	return n, nil
}

func (r *Response) noteFailure(err error) error {
	if err != nil && !errors.Is(err, http.ErrNotSupported) && !errors.Is(err, http.ErrBodyNotAllowed) && !errors.Is(err, http.ErrContentLength) {
		r.clientGone = true
	}
	return err
}

// Broken reports whether the connection has refused some output.
func (r *Response) Broken() bool { return r.clientGone }

// Complete reports whether the client needs nothing more: it has the answer to HEAD, or the connection was hijacked.
func (r *Response) Complete() bool { return r.hijacked || r.head && r.released }

// Stream makes every write from now on leave at once, and fail once ctx has ended.
func (r *Response) Stream(ctx context.Context) { r.stream = ctx }

// Flush releases the response and sends what has been written.
func (r *Response) Flush() { _ = r.FlushError() }

// FlushError is Flush for callers that want to know of a failure.
func (r *Response) FlushError() error {
	if r.hijacked {
		return http.ErrHijacked
	}
	if err := r.release(); err != nil || r.head {
		return err
	}
	return r.noteFailure(http.NewResponseController(r.out).Flush())
}

// Hijack hands the connection to the caller.
func (r *Response) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	if err := r.sendBeforeHijack(); err != nil {
		return nil, nil, err
	}
	conn, buffered, err := http.NewResponseController(r.out).Hijack()
	if err == nil {
		if !r.released {
			r.status = http.StatusSwitchingProtocols // for logs: what the caller sends is not seen here
		}
		if r.bodyGuard != nil {
			r.bodyGuard.end()
		}
		r.released, r.hijacked = true, true
		r.writes++
	}
	return conn, buffered, err
}

func (r *Response) sendBeforeHijack() error {
	switch {
	case r.Size() > 0: // net/http would drop what is still in its buffer
		if err := r.FlushError(); !errors.Is(err, http.ErrNotSupported) {
			return err
		}
	case r.hasHeader:
		return r.release()
	}
	return nil
}

// ReadFrom writes all of source. A file releases the response, so that the kernel can send it.
func (r *Response) ReadFrom(source io.Reader) (int64, error) {
	if !isFile(source) || r.head || r.hijacked || r.notModified || r.stream != nil {
		return io.Copy(struct{ io.Writer }{r}, source)
	}
	if err := r.release(); err != nil {
		return 0, err
	}
	direct, canSendFile := r.out.(io.ReaderFrom)
	if !canSendFile {
		return io.Copy(struct{ io.Writer }{r}, source)
	}
	n, err := direct.ReadFrom(source)
	r.sent += n
	if _, isNetwork := errors.AsType[*net.OpError](err); isNetwork {
		r.clientGone = true
	}
	return n, err
}

func isFile(source io.Reader) bool {
	if limited, ok := source.(*io.LimitedReader); ok {
		source = limited.R
	}
	_, ok := source.(*os.File)
	return ok
}

// Unwrap lets http.ResponseController reach the connection.
func (r *Response) Unwrap() http.ResponseWriter {
	if r.bodyGuard != nil {
		return ownReadDeadline{r.out, r.bodyGuard}
	}
	return r.out
}

// CloseNotify is deprecated in net/http, but libraries such as gin still assert it. Its channel
// never fires behind a writer that lacks it.
func (r *Response) CloseNotify() <-chan bool {
	for out := r.out; ; {
		switch w := out.(type) {
		case interface{ CloseNotify() <-chan bool }:
			return w.CloseNotify()
		case interface{ Unwrap() http.ResponseWriter }:
			out = w.Unwrap()
		default:
			return nil
		}
	}
}
