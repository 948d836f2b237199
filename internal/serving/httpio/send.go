package httpio

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strconv"

	"github.com/flight/flight/internal/common/httpheader"
)

// lengths holds the small values of Content-Length as text, which saves an allocation for each response.
var lengths = func() (texts [2048]string) {
	for n := range texts {
		texts[n] = strconv.Itoa(n)
	}
	return texts
}()

// Fail marks the response as incomplete, so that later code cannot turn it into a success. The first error is
// kept.
func (r *Response) Fail(err error) {
	if r.failure == nil {
		r.failure = err
	}
}

func lateStatus(status int) error {
	return fmt.Errorf("the status %d was set after the response had begun", status)
}

// Err returns the reason why the response must not be sent as it is, or nil: it has failed, or is shorter than its
// Content-Length.
func (r *Response) Err() error {
	if !r.exposed && r.failure == nil {
		return nil
	}
	return r.check()
}

func (r *Response) check() error {
	if r.failure != nil {
		return r.failure
	}
	declared := r.declared
	if !r.Released() {
		declared = r.declaredLength()
	}
	switch {
	case declared <= r.Size():
		return nil
	case r.isHead(), r.stage == hijacked, !allowsBody(r.Status()):
		return nil // No body is expected.
	case r.whole && !r.Released() && r.readFailed == nil:
		return nil // Send will correct the length.
	}
	return errors.Join(fmt.Errorf("the body ends after %d of the %d bytes that Content-Length declares", r.Size(), declared), r.readFailed)
}

// declaredLength returns Content-Length, or -1.
func (r *Response) declaredLength() int64 {
	if values := r.header["Content-Length"]; len(values) > 0 {
		if length, err := strconv.ParseInt(values[0], 10, 64); err == nil && length >= 0 {
			return length
		}
	}
	return -1
}

// Send completes the response: it writes what is held, with its exact length, or else the byte that was kept back.
// It must be the last call. Write errors are ignored, since they mean that the client has disconnected.
func (r *Response) Send() {
	status, size := r.Status(), len(r.body)
	isDescribed := size == 0 || r.typed && r.leavesLength && size < len(lengths) && allowsBody(status)
	switch {
	case r.keepsLast:
		_ = r.sendLast()
	case r.Released():
	case r.exposed || r.request != nil || r.outer != nil || r.isHead() || !isDescribed:
		r.describeAndSend()
	default:
		r.stage = flushed
		r.out.WriteHeader(status)
		if size > 0 {
			_, _ = r.out.Write(r.body)
		}
	}
}

// IsUntouched reports whether nothing has been done with the response.
func (r *Response) IsUntouched() bool {
	return r.header == nil && r.status == 0 && len(r.body) == 0 && !r.Released()
}

// SendSmall is Send for an untouched response and a body that is known beforehand, under 2 KiB so that net/http finds its length.
func (r *Response) SendSmall(status int, contentType []string, body []byte) {
	r.out.Header()["Content-Type"] = contentType
	r.status, r.stage = status, flushed
	r.out.WriteHeader(status)
	_, _ = r.out.Write(body)
}

// sendHeader sends the status and the headers. A trailer that got its value while the
// response was held stays out of them, so that it is sent once, after the body.
func (r *Response) sendHeader() {
	if r.exposed && r.header[httpheader.PageNote] != nil && r.outer == nil && r.OuterOwner() == nil {
		httpheader.ApplyPagePolicy(r.header) // No middleware is left that could set a Content-Security-Policy.
	}
	if r.plain.hasOrigin {
		r.keepOneOrigin()
	}
	if !r.exposed || r.header["Trailer"] == nil {
		r.out.WriteHeader(r.Status())
		return
	}
	r.noteEarlyTrailers()
	trailers := cutDeclaredTrailers(r.header)
	maps.Copy(r.header, r.plain.earlyTrailers)
	r.out.WriteHeader(r.Status())
	maps.Copy(r.header, trailers)
}

// describeAndSend is the general case of Send, which sets the headers that describe the body first.
func (r *Response) describeAndSend() {
	r.request.renew()
	if len(r.body) > 0 || r.exposed || r.isHead() {
		r.describeBody()
	}
	isLengthUnknown := r.stage == headEnded
	r.stage = flushed
	r.sendHeader()
	switch held := r.takeHeld(); {
	case r.dropsBody():
		r.endHead(held, isLengthUnknown)
	case len(held) > 0:
		n, _ := r.out.Write(held)
		r.sent.Store(int64(n))
	}
}

// describeBody sets or removes Content-Type and Content-Length for the held body.
func (r *Response) describeBody() {
	if !allowsBody(r.Status()) {
		r.body = r.body[:0]
		delete(r.header, "Content-Length") // HTTP/2 would send it, and the client would wait for that body.
		return
	}
	header, size := r.headers(), len(r.body)
	if r.outer != nil {
		r.SniffNow() // The outer response may not sniff.
	}
	if (size > 0 || r.stage == headEnded) && !r.sniffs {
		r.DefaultType(plainText)
	}
	switch {
	case r.leavesLength && !r.exposed && !r.isHead() && size < len(lengths):
	case r.stage == headEnded, r.isHead() && (size == 0 && r.plain.isWriting || r.declaredLength() > int64(size)):
		// Only the handler knows the length of what it has not written.
	case r.outer != nil || r.encoded:
		delete(header, "Content-Length") // The writer may change the length without correcting the header.
	case r.exposed && hasTrailers(header):
		r.dropWrongLength() // Trailers need a chunked body.
	case size < len(lengths):
		header["Content-Length"] = lengths[size : size+1 : size+1]
	default:
		header["Content-Length"] = []string{strconv.Itoa(size)}
	}
}

func (r *Response) dropWrongLength() {
	if r.declaredLength() != r.Size() {
		delete(r.header, "Content-Length")
	}
}

func (r *Response) endHead(held []byte, isLengthUnknown bool) {
	if r.sniffs {
		_, _ = r.out.Write(held) // net/http sniffs the type from it, and then discards it.
	}
	if isLengthUnknown {
		_ = http.NewResponseController(r.out).Flush() // Otherwise out would declare the length of what it has seen.
	}
}

func (r *Response) takeHeld() []byte {
	held := r.body
	r.body = r.body[:0]
	if cap(held) > keptBuffer {
		r.body = nil
	}
	return held
}
