package httpio

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
)

// lengths spare the usual Content-Length an allocation.
var lengths = func() (texts [2048]string) {
	for n := range texts {
		texts[n] = strconv.Itoa(n)
	}
	return texts
}()

// Fail notes that what has left is not the whole answer, so that no later code can make it pass for that.
func (r *Response) Fail(err error) {
	if r.failure == nil {
		r.failure = err
	}
}

func lateStatus(status int) error {
	return fmt.Errorf("the status %d was set after the response had begun", status)
}

// Err says why the response must not be sent as it is: it has failed, or is shorter than it claims.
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
	if declared <= r.Size() || r.isHead() || r.stage == hijacked || r.whole && !r.Released() && r.readFailed == nil || !allowsBody(r.Status()) {
		return nil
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

// Send completes the response: it writes out what is held, with its exact length, or else the byte
// that was kept back. It is the last call. A failure has nobody to tell: the client has left.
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

func (r *Response) describeBody() {
	if !allowsBody(r.Status()) {
		r.body = r.body[:0]
		delete(r.header, "Content-Length") // HTTP/2 would send it, and the client wait for that body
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
		delete(header, "Content-Length") // out may change it, and forget to say so
	case r.exposed && hasTrailers(header):
		r.dropWrongLength() // trailers need a chunked body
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
		_, _ = r.out.Write(held) // net/http finds the type in it, and drops it
	}
	if isLengthUnknown {
		_ = http.NewResponseController(r.out).Flush() // or out would give the length of what it has seen
	}
}

func (r *Response) takeHeld() []byte {
	held := r.body
	if r.body = r.body[:0]; cap(held) > keptBuffer {
		r.body = nil
	}
	return held
}
