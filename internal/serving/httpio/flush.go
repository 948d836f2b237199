package httpio

// A response is flushed when the handler calls Flush, streams, sends a file or writes more than the limit. From
// then on its status and headers are final, and writes go straight out, except for the last byte so far (see
// send). That byte follows with the next write, with a Flush that does not complete a declared length, or with
// Send.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
)

// errHeadEnded is returned to a handler that goes on writing when the response to HEAD is known.
var errHeadEnded = fmt.Errorf("the answer to HEAD is complete: %w", context.Canceled)

// sniffLength is how much of a body net/http reads to find its type.
const sniffLength = 512

// flushHeld sends the status, the headers and what is held. From then on writes go straight out.
func (r *Response) flushHeld() error {
	if r.Released() {
		return nil
	}
	if r.mustHold {
		return r.refuseFlush()
	}
	if allowsBody(r.Status()) && !r.sniffs {
		r.DefaultType(plainText)
	}
	r.declared = r.declaredLength()
	if r.declared < r.Size() {
		r.declared = -1
		delete(r.header, "Content-Length")
	}
	if r.declared == r.Size() || r.outer != nil {
		r.SniffNow() // net/http would have to sniff without the last byte, and an outer response may not sniff.
	}
	if r.keptBody != nil && r.Status() < http.StatusMultipleChoices {
		r.keptBody.readBeforeFlush(r.Header())
	}
	r.stage = flushed
	r.isFlushed.Store(true)
	r.writes++
	r.request.beforeFlush()
	r.sendHeader()
	if held := r.takeHeld(); allowsBody(r.Status()) {
		_, err := r.send(held)
		return err
	}
	return nil
}

// MustHold makes whatever would flush the response fail instead, and the response with it.
func (r *Response) MustHold(must bool) { r.mustHold = must }

// IsHoldForced reports whether MustHold is in force.
func (r *Response) IsHoldForced() bool { return r.mustHold }

var errMustHold = errors.New("the response must be held to be stored, but it was flushed, hijacked or larger than Config.HoldLimit")

func (r *Response) refuseFlush() error {
	r.Fail(errMustHold)
	return errMustHold
}

// endsWithHeaders reports whether a flush would give the client a complete response, because there is no body to
// wait for.
func (r *Response) endsWithHeaders() bool {
	if r.Released() || r.outer != nil {
		return false
	}
	r.headers()
	return r.isHead() || !allowsBody(r.Status()) || r.Size() == 0 && r.declaredLength() == 0
}

// holdInsteadOfFlush handles a write or a flush for a response that ends with its headers, which must wait for
// Send.
func (r *Response) holdInsteadOfFlush(p []byte) (int, error) {
	r.noteEarlyTrailers()
	r.stage = max(r.stage, headerWritten)
	r.writes++
	switch {
	case r.isHead():
		return r.dropForHead(p)
	case len(p) == 0 || r.Status() == http.StatusNotModified:
		return len(p), nil
	case !allowsBody(r.Status()):
		return 0, http.ErrBodyNotAllowed
	}
	return r.refuseExcess()
}

func (r *Response) dropForHead(p []byte) (int, error) {
	if r.stage != headEnded {
		r.stage = headEnded
		r.body = append(r.body, p[:min(len(p), sniffLength)]...) // HEAD gets the type that GET would.
		r.head.onEnd()
	}
	if until := r.head.dropUntil; until != nil && until.Err() == nil {
		return len(p), nil
	}
	return 0, errHeadEnded
}

func (r *Response) refuseExcess() (int, error) {
	r.Fail(http.ErrContentLength)
	return 0, http.ErrContentLength
}

// writeThrough handles a write that cannot be held. It flushes the response first.
func (r *Response) writeThrough(p []byte) (int, error) {
	if r.stage == hijacked {
		return 0, http.ErrHijacked
	}
	if r.endsWithHeaders() {
		return r.holdInsteadOfFlush(p)
	}
	if err := r.flushHeld(); err != nil {
		return 0, err
	}
	switch {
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

// send writes p to a flushed response, but keeps its last byte back. Otherwise a declared length, or a format such
// as JSON that shows its own end, would tell the client that the request has succeeded before it has committed.
func (r *Response) send(p []byte) (int, error) {
	switch {
	case len(p) == 0:
		return 0, nil
	case r.declared >= 0 && int64(len(p)) > r.declared-r.sent.Load():
		return r.refuseExcess()
	case r.outer != nil:
		return r.forward(p)
	}
	if err := r.sendLast(); err != nil {
		return 0, err
	}
	end := len(p) - 1
	if n, err := r.forward(p[:end]); err != nil {
		return n, err
	}
	r.last[0], r.keepsLast = p[end], true
	r.sent.Add(1)
	return len(p), nil
}

func (r *Response) forward(p []byte) (int, error) {
	n, err := r.out.Write(p)
	r.sent.Add(int64(n))
	return n, r.noteFailure(err)
}

func (r *Response) sendLast() error {
	if !r.keepsLast {
		return nil
	}
	r.keepsLast = false
	_, err := r.out.Write(r.last[:])
	return r.noteFailure(err)
}

// noteFailure returns err, and records it for WriteFailed unless it only reports a misuse of the writer.
func (r *Response) noteFailure(err error) error {
	if err != nil && !errors.Is(err, http.ErrNotSupported) && !errors.Is(err, http.ErrBodyNotAllowed) && !errors.Is(err, http.ErrContentLength) {
		r.writeFailed = true
	}
	return err
}

// WriteFailed reports whether a write to the connection has failed, which usually means that the client has
// disconnected.
func (r *Response) WriteFailed() bool { return r.writeFailed }

// Stream makes every later write flush at once, and fail once ctx has ended.
func (r *Response) Stream(ctx context.Context) { r.stream = ctx }

// KeepBodyReadable keeps the request's body readable after the flush, at which net/http would discard it in
// HTTP/1.
func (r *Response) KeepBodyReadable(body *Body) { r.keptBody = body }

// Flush sends the status, the headers and what has been written.
func (r *Response) Flush() { _ = r.FlushError() }

// FlushError is Flush for callers that want to know of a failure.
func (r *Response) FlushError() error {
	switch {
	case r.stage == hijacked:
		return http.ErrHijacked
	case r.endsWithHeaders():
		_, _ = r.holdInsteadOfFlush(nil) // An empty write has no failure to report.
		return nil
	case r.outer == nil && !CanFlush(r.out):
		return http.ErrNotSupported
	}
	if err := r.flushHeld(); err != nil {
		return err
	}
	if r.sent.Load() != r.declared {
		if err := r.sendLast(); err != nil {
			return err
		}
	}
	if !CanFlush(r.out) {
		return r.noteFailure(r.flushOuter())
	}
	return r.noteFailure(http.NewResponseController(r.out).Flush())
}

// flushOuter flushes the outer response through a middleware's writer that has no Flush. The outer response may
// belong to another goroutine, so it sets a flag there and makes an empty write, which the outer Write turns into
// a flush. If the flag is still set afterwards, the middleware buffers its output.
func (r *Response) flushOuter() error {
	r.outer.wantsFlush.Store(true)
	_, err := r.out.Write([]byte{})
	if r.outer.wantsFlush.Swap(false) && err == nil {
		return fmt.Errorf("the writer of some middleware, a %T, cannot flush: %w", r.out, http.ErrNotSupported)
	}
	return err
}

// CanFlush reports whether w, or a writer that it wraps, has a way to flush.
func CanFlush(w http.ResponseWriter) bool {
	switch w := w.(type) {
	case http.Flusher, interface{ FlushError() error }:
		return true
	case interface{ Unwrap() http.ResponseWriter }:
		return CanFlush(w.Unwrap())
	default:
		return false
	}
}

// ReadFrom writes all of source. A file usually flushes the response, so that the kernel can send it.
func (r *Response) ReadFrom(source io.Reader) (int64, error) {
	sent, err := r.sendFile(source)
	if err == nil {
		var rest int64
		rest, err = io.Copy(struct{ io.Writer }{r}, source)
		sent += rest
	}
	if err != nil {
		r.readFailed = err
	}
	return sent, err
}

// TakeCopyError returns and clears the error of the last ReadFrom that failed, which http.ServeContent discards.
func (r *Response) TakeCopyError() (err error) {
	err, r.readFailed = r.readFailed, nil
	return err
}

// sendFile sends all but the last byte of a source that is a file, if out has a faster way for that.
func (r *Response) sendFile(source io.Reader) (int64, error) {
	limited, isLimited := source.(*io.LimitedReader)
	if isLimited {
		source = limited.R
	}
	file, isFile := source.(*os.File)
	if !isFile || r.stage == hijacked || r.notModified || r.stream != nil || r.endsWithHeaders() {
		return 0, nil
	}
	size := SizeLeft(file)
	if isLimited {
		size = min(size, limited.N)
	}
	if size <= int64(r.limit-len(r.body)) && r.hasFinishers() || r.mustHoldAll() {
		return 0, nil // It is copied and held, so that a failed commit can still replace it.
	}
	if err := r.flushHeld(); err != nil {
		return 0, err
	}
	direct, canSendFile := r.out.(io.ReaderFrom)
	if !canSendFile || size <= 1 || r.declared >= 0 && size > r.declared-r.sent.Load() {
		return 0, nil
	}
	if err := r.sendLast(); err != nil {
		return 0, err
	}
	n, err := direct.ReadFrom(io.LimitReader(file, size-1))
	r.sent.Add(n)
	if isLimited {
		limited.N -= n
	}
	if _, isNetwork := errors.AsType[*net.OpError](err); isNetwork {
		r.writeFailed = true
	}
	return n, err
}

// SizeLeft returns how many bytes of a file are still to be read, or 0 if that cannot be told.
func SizeLeft(file *os.File) int64 {
	info, statErr := file.Stat()
	at, seekErr := file.Seek(0, io.SeekCurrent)
	if statErr != nil || seekErr != nil {
		return 0
	}
	return max(info.Size()-at, 0)
}
