// Package wire is the engine's end of a connection: the response that is held back, and the
// request's body under its limits. Users see the first as a net.Response.
package wire

import (
	"context"
	"net/http"
	"strconv"
)

// Response is an http.ResponseWriter that holds the status, headers and body back until Send,
// so that they can still be changed. Flush, Hijack, a file, Stream or the limit release it early.
type Response struct {
	out    http.ResponseWriter
	header http.Header // out's own, which nobody sees before the release
	body   []byte
	sent   int64
	status int
	limit  int
	writes int
	responseFlags

	stream     context.Context // set while every write is flushed
	onHeadSent func()
	bodyGuard  *stallGuard
}

type responseFlags struct {
	head         bool
	nested       bool // out leads to another Response, which sets the length and drops HEAD's body
	leavesLength bool
	sniffs       bool
	encoded      bool // Content-Encoding was set outside, so out changes the body's length
	exposed      bool // the headers were handed out, and may hold anything
	typed        bool // Content-Type is set, unless exposed
	notModified  bool
	hasHeader    bool // WriteHeader was called
	released     bool
	hijacked     bool
	clientGone   bool
}

// Header values that never change are shared, to spare an allocation for each response.
var (
	plainText = []string{"text/plain; charset=utf-8"}
	lengths   = func() (texts [2048]string) {
		for n := range texts {
			texts[n] = strconv.Itoa(n)
		}
		return texts
	}()
)

// keptBuffer is the largest buffer that a Response keeps for its next use.
const keptBuffer = 64 << 10

// Begin makes r the response that ends up in out, holding at most limit bytes.
func (r *Response) Begin(out http.ResponseWriter, limit int) {
	r.out, r.header, r.body, r.limit = out, nil, r.body[:0], limit
	r.sent, r.status, r.responseFlags = 0, 0, responseFlags{}
	if r.stream != nil || r.onHeadSent != nil || r.bodyGuard != nil {
		r.stream, r.onHeadSent, r.bodyGuard = nil, nil, nil
	}
}

// Nest gives a maker of responses for writers that some middleware puts in front of r.
// The maker does not look at r, and so may be called on any goroutine.
func (r *Response) Nest() func(out http.ResponseWriter) *Response {
	limit, status := r.limit, r.status
	return func(out http.ResponseWriter) *Response {
		return &Response{out: out, limit: limit, status: status, responseFlags: responseFlags{nested: true}}
	}
}

// DropBody makes r the answer to a HEAD request. If it is released early, done is called and
// writes fail from then on, since nothing more can reach the client.
func (r *Response) DropBody(done func()) { r.head, r.onHeadSent = true, done }

// LeaveSmallLengths says that out is net/http's own, which finds the length of a small body for less than a header costs.
func (r *Response) LeaveSmallLengths() { r.leavesLength = true }

// Sniff leaves a missing Content-Type to net/http, instead of sending text/plain.
func (r *Response) Sniff() { r.sniffs = true }

// Header gives the headers, which can be changed until the response is released.
func (r *Response) Header() http.Header {
	r.exposed = true
	return r.headers()
}

func (r *Response) headers() http.Header {
	if r.header == nil {
		r.header = r.out.Header()
		if len(r.header) > 0 {
			r.exposed, r.encoded = true, r.header["Content-Encoding"] != nil
		}
	}
	return r.header
}

// DefaultType sets Content-Type unless it is set already. It keeps the slice, and never changes it.
func (r *Response) DefaultType(value []string) {
	header := r.headers()
	if r.exposed {
		_, r.typed = header["Content-Type"]
	}
	if !r.typed {
		header["Content-Type"], r.typed = value, true
	}
}

// WriteHeader sets the status. As in net/http, the first call counts and 1xx statuses leave at once.
func (r *Response) WriteHeader(status int) {
	if status >= 100 && status <= 199 && status != http.StatusSwitchingProtocols {
		if !r.released {
			r.out.WriteHeader(status)
		}
		return
	}
	if !r.hasHeader {
		r.SetStatus(status)
		r.hasHeader = true
	}
	if status == http.StatusSwitchingProtocols {
		_ = r.release() // there is no body whose write could fail
	}
}

// SetStatus replaces the status, if the response is still held. It panics, as net/http does, on a code that cannot be sent.
func (r *Response) SetStatus(status int) {
	if status != http.StatusSwitchingProtocols && (status < 200 || status > 999) {
		panic("invalid HTTP status " + strconv.Itoa(status))
	}
	if !r.released {
		r.status = status
		r.writes++
	}
}

// Status gives the status that was or will be sent.
func (r *Response) Status() int {
	switch {
	case r.status != 0 && r.status != http.StatusOK:
		return r.status
	case r.notModified:
		return http.StatusNotModified
	}
	return http.StatusOK
}

func (r *Response) Write(p []byte) (int, error) {
	if r.holds(len(p)) {
		r.body = append(r.body, p...)
		return len(p), nil
	}
	return r.writeThrough(p)
}

// WriteString is Write without a copy of the string.
func (r *Response) WriteString(s string) (int, error) {
	if r.holds(len(s)) {
		r.body = append(r.body, s...)
		return len(s), nil
	}
	return r.writeThrough([]byte(s))
}

func (r *Response) holds(more int) bool {
	r.writes++
	return !r.released && r.stream == nil && more <= r.limit-len(r.body)
}

// Body gives the bytes that are held. They are valid until the next write.
func (r *Response) Body() []byte { return r.body }

// Size counts the body's bytes, held and sent.
func (r *Response) Size() int64 { return r.sent + int64(len(r.body)) }

// Released reports whether output has begun to leave, after which nothing can be changed.
func (r *Response) Released() bool { return r.released }

// Writes grows whenever a status or a body is written, so it tells whether some code has answered.
func (r *Response) Writes() int { return r.writes }

// Send writes out what is held, with its exact length. It is the last call on a response.
func (r *Response) Send() {
	if r.released {
		return
	}
	r.released = true
	r.bodyGuard.renew()
	if len(r.body) == 0 && !r.exposed && !r.head {
		r.out.WriteHeader(r.Status())
		return
	}
	r.describeBody()
	r.sendHeader()
	if len(r.body) > 0 {
		_ = r.sendHeld() // the client has left, and there is nobody to tell
	}
}

// SendSmall sends a whole answer to an untouched response, without holding it. The body must be
// under 2 KiB, so that net/http finds its length.
func (r *Response) SendSmall(status int, contentType []string, body []byte) {
	r.out.Header()["Content-Type"] = contentType
	r.status, r.released = status, true
	r.out.WriteHeader(status)
	_, _ = r.out.Write(body) // the client has left, and there is nobody to tell
}

func (r *Response) describeBody() {
	if !allowsBody(r.Status()) {
		r.body = r.body[:0]
		return
	}
	header, size := r.headers(), len(r.body)
	if size > 0 && !r.sniffs {
		r.DefaultType(plainText)
	}
	switch {
	case r.nested || r.encoded:
	case r.exposed && (hasTrailers(header) || r.head && size == 0 && header["Content-Length"] != nil):
		// Trailers need a chunked body, and a handler that answers HEAD itself knows the length best.
	case size < len(lengths) && r.leavesLength && !r.exposed && !r.head:
	case size < len(lengths):
		header["Content-Length"] = lengths[size : size+1 : size+1]
	default:
		header["Content-Length"] = []string{strconv.Itoa(size)}
	}
}

func (r *Response) sendHeld() error {
	held := r.body
	if r.body = r.body[:0]; cap(held) > keptBuffer {
		r.body = nil
	}
	if r.head && r.sniffs {
		_, _ = r.out.Write(held) // net/http finds the type in it, and drops it
	}
	if r.head || len(held) == 0 || r.Status() == http.StatusNotModified {
		return nil
	}
	_, err := r.send(held)
	return err
}

func (r *Response) send(p []byte) (int, error) {
	n, err := r.out.Write(p)
	r.sent += int64(n)
	return n, r.noteFailure(err)
}

func allowsBody(status int) bool {
	return status >= 200 && status != http.StatusNoContent && status != http.StatusNotModified
}
