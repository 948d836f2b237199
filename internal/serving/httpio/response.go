// Package httpio wraps the two ends of an HTTP request: a [Response] that is held in memory, and a [Body] under
// limits on its size and on stalls. Users see the first as a net.Response.
//
// The response is held so that an error, or a failed commit, can still replace it. Package exchange calls
// [Response.Send] after the commit, and no client has a complete response before that:
//
//   - Usually nothing is sent before Send (response.go, send.go).
//   - A response that is flushed early, such as a stream or a large body, keeps its last byte back. If the
//     request then fails, the connection is broken off (flush.go, cut.go).
//   - A response that ends with its headers, such as a 204, is not flushed at all.
//
// Headers leave in sendHeader (send.go), or directly in Send if no user code has touched them. When an error
// replaces a response, the headers that describe the old body are dropped (reset.go). A handler that only sets an
// error's status keeps its headers.
//
// net/http middleware may put its own writer in front of a Response. The handler then gets a second, nested
// Response, which writes through that writer into the outer one: see [Nest].
package httpio

import (
	"context"
	"maps"
	"net/http"
	"strconv"
	"sync/atomic"
)

// Response is an http.ResponseWriter that holds the status, headers and body back until Send,
// so that they can still be changed. Flush, Hijack, a file, Stream or the limit send them early.
//
// One goroutine uses it at a time. The atomic fields are the exceptions: a nested response or an
// event stream's heartbeat may use those beside it.
type Response struct {
	out   http.ResponseWriter
	body  []byte
	limit int
	owner Owner
	state
}

// state is the part of a Response that Begin zeroes.
type state struct {
	header http.Header // This is out's own map, which no client sees before the flush.
	writes int
	draft
	successCookies []string // See MarkSuccess.

	request  *Body     // The request's body, or nil.
	keptBody *Body     // See KeepBodyReadable.
	head     *head     // It is nil unless the request is HEAD.
	outer    *Response // In a nested response, the one that out leads to.

	exposed      bool // The headers were handed out, and may hold anything.
	leavesLength bool // See LeaveSmallLengths.
	mustHold     bool // See MustHold.
	encoded      bool // Content-Encoding was set outside, so out changes the body's length.
	inEncoded    bool // The same holds for an outer response, whose headers out may hide.

	// The remaining fields are used from the flush on.
	last        [1]byte // The byte that is kept back, if keepsLast is set.
	keepsLast   bool
	writeFailed bool
	wantsFlush  atomic.Bool  // It turns an empty write into a flush: see flushOuter.
	isFlushed   atomic.Bool  // Nested responses read it, on any goroutine.
	sent        atomic.Int64 // It includes the byte that is kept back.
	declared    int64        // The Content-Length that was sent, or -1.
}

// draft is the part of a held response's state that Reset drops.
type draft struct {
	status             int
	stage              stage
	hasStatus          bool // Someone has chosen the status for this request.
	typed              bool // Content-Type is set, unless the headers are exposed.
	sniffs             bool
	whole              bool // The body was written in one piece, so a declared length that differs is corrected.
	notModified        bool
	failedPrecondition bool            // See FailPrecondition.
	stream             context.Context // It is set while every write is flushed.
	failure            error
	readFailed         error
	success            successMark
	plain              plainHandler
}

// stage says how much of a response is final. It only moves forward, unless Reset starts over before the flush.
type stage uint8

const (
	open          stage = iota // Everything can change.
	headerWritten              // WriteHeader was called, so it ignores further calls.
	headEnded                  // The response to HEAD has reached the point at which GET's would be flushed.
	flushed                    // The status and the headers have been sent.
	hijacked                   // The handler has taken the connection.
)

// Owner is the request that a Response belongs to. Through it, an inner engine finds the outer one's request.
type Owner interface {
	// HasFinishers reports whether the request has yet to commit, which may fail.
	HasFinishers() bool
	// IsOnServer reports whether a client on a connection is waiting.
	IsOnServer() bool
}

// head is the state of the response to a HEAD request. See DropBody and DropUntil.
type head struct {
	onEnd     func()
	dropUntil context.Context
}

// plainText is shared and never changed, which saves an allocation for each response.
var plainText = []string{"text/plain; charset=utf-8"}

// keptBuffer is the largest buffer that a Response keeps for its next use.
const keptBuffer = 64 << 10

// Begin makes r a new response that ends up in out, and holds at most limit bytes. The owner may be nil.
func (r *Response) Begin(out http.ResponseWriter, limit int, owner Owner) {
	r.out, r.limit, r.owner = out, limit, owner
	r.body = r.body[:0]
	r.state = state{}
}

// Nest is a snapshot of a Response, from which nested responses are made for the writers that middleware puts
// in front of it. A nested response leaves it to the outer one to set Content-Length, to keep the last byte back
// and to drop the body for HEAD. A Nest may be used on any goroutine.
type Nest struct {
	outer              *Response
	status             int
	failedPrecondition bool
	encoded            bool
}

// Nest returns the Nest for r as it is now.
func (r *Response) Nest() Nest { return Nest{r, r.status, r.failedPrecondition, r.IsEncodedOutside()} }

// Around returns a nested response that writes to out, which is the middleware's writer.
func (n Nest) Around(out http.ResponseWriter) *Response {
	return &Response{
		out: out, limit: n.outer.limit, owner: n.outer.owner,
		state: state{draft: draft{status: n.status, failedPrecondition: n.failedPrecondition}, head: n.outer.head, outer: n.outer, inEncoded: n.encoded},
	}
}

// IsOuterFlushed reports whether the response that r is nested in has been flushed, on any goroutine.
func (r *Response) IsOuterFlushed() bool { return r.outer.isFlushed.Load() }

// DropBody makes r the answer to a HEAD request. Where another response would be flushed, onEnd is
// called and writes fail from then on, since nothing more can reach the client.
func (r *Response) DropBody(onEnd func()) { r.head = &head{onEnd: onEnd} }

// DropUntil makes the writes that DropBody would fail succeed, and discards them, until ctx ends.
func (r *Response) DropUntil(ctx context.Context) { r.head.dropUntil = ctx }

func (r *Response) isHead() bool { return r.head != nil }

func (r *Response) dropsBody() bool { return r.isHead() && r.outer == nil }

// LeaveSmallLengths lets net/http set the Content-Length of a small body, which is cheaper than setting the header
// here.
func (r *Response) LeaveSmallLengths() { r.leavesLength = true }

// Sniff leaves a missing Content-Type to net/http, instead of sending text/plain.
func (r *Response) Sniff() { r.sniffs = true }

// SniffNow sets the Content-Type that net/http would find, if that has been left to it.
func (r *Response) SniffNow() {
	if r.sniffs && r.Size() > 0 && r.header["Content-Encoding"] == nil {
		r.DefaultType([]string{http.DetectContentType(r.body)})
	}
}

// Header returns the headers, which can be changed until the response is flushed.
func (r *Response) Header() http.Header {
	r.exposed = true
	if r.success.isSet && r.success.header == nil {
		r.success.header = maps.Clone(r.headers())
	}
	return r.headers()
}

// SetOwnHeader sets a header that does not describe the body. Unlike Header, it does not mark the headers as
// exposed, so Send can keep to its fast path. It keeps the slice, and never changes it.
func (r *Response) SetOwnHeader(name string, values []string) { r.headers()[name] = values }

// IsExposed reports whether the headers may hold more than what the engine has set.
func (r *Response) IsExposed() bool {
	r.headers()
	return r.exposed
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

// BeginValue must be called before a body that is written in one piece, and so cannot be short. It sets
// Content-Type unless that is set already. It keeps the slice, and never changes it.
func (r *Response) BeginValue(contentType []string) {
	r.whole, r.sniffs = true, false // A handler's string is plain text, even on a route that sniffs.
	if contentType != nil {
		r.DefaultType(contentType)
	}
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

// WriteHeader sets the status. As in net/http, the first call counts and 1xx statuses are sent at once.
func (r *Response) WriteHeader(status int) {
	switch {
	case r.stage >= headerWritten:
	case status >= 100 && status <= 199 && status != http.StatusSwitchingProtocols:
		r.out.WriteHeader(status)
	default:
		r.SetStatus(status)
		r.noteEarlyTrailers()
		r.stage = headerWritten
		if status == http.StatusSwitchingProtocols {
			_ = r.flushHeld() // There is no body whose write could fail.
		}
	}
}

// SetStatus replaces the status, if the response is still held. After that, the status of an error
// fails the response. It panics, as net/http does, on a code that cannot be sent.
func (r *Response) SetStatus(status int) {
	if status != http.StatusSwitchingProtocols && (status < 200 || status > 999) {
		panic("invalid HTTP status " + strconv.Itoa(status))
	}
	if !r.Released() {
		if status >= http.StatusBadRequest {
			r.dropSuccess(status)
		}
		r.status, r.hasStatus, r.failedPrecondition = status, true, false
		r.writes++
	} else if status >= http.StatusBadRequest && r.Status() < http.StatusBadRequest {
		r.Fail(lateStatus(status))
	}
}

// DefaultStatus sets the status that a route has declared. Unlike SetStatus, it does not count as a write.
func (r *Response) DefaultStatus(status int) {
	if !r.Released() && !r.failedPrecondition {
		r.status = status
	}
}

// Status returns the status that was or will be sent.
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
	if len(p) == 0 && r.wantsFlush.CompareAndSwap(true, false) {
		return 0, r.FlushError()
	}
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

// holds counts a write of more bytes, and reports whether they can be held.
func (r *Response) holds(more int) bool {
	if r.Released() {
		return false
	}
	r.writes++
	if r.plain.isWriting {
		r.noteEarlyTrailers()
	}
	return r.stage != headEnded && r.stream == nil && (more <= r.limit-len(r.body) || r.mustHoldAll())
}

// Body returns the bytes that are held. They are valid until the next write.
func (r *Response) Body() []byte { return r.body }

// Size counts the body's bytes, held and sent.
func (r *Response) Size() int64 { return r.sent.Load() + int64(len(r.body)) }

// Released reports whether the response has been flushed or hijacked, after which nothing can be changed.
func (r *Response) Released() bool { return r.stage >= flushed }

// HeadEnded reports whether the response to HEAD has reached the point at which GET's would be flushed.
func (r *Response) HeadEnded() bool { return r.stage == headEnded }

// Writes returns a counter that grows whenever a status or a body is written. Callers compare two readings, to
// learn whether the code in between has answered.
func (r *Response) Writes() int { return r.writes + int(r.sent.Load()) }

// Answered reports whether a status has been chosen, or some of a body written.
func (r *Response) Answered() bool {
	return r.hasStatus || r.stage == headEnded || r.stage == hijacked || r.Size() > 0
}

// IsBlank reports whether r is a 200 without a body, whose status can still change.
func (r *Response) IsBlank() bool {
	return r.Status() == http.StatusOK && r.Size() == 0 && r.stage == open
}

// IsEncodedOutside reports whether some middleware has announced that it compresses whatever is written.
func (r *Response) IsEncodedOutside() bool {
	r.headers()
	host, _ := r.out.(*Response) // It is set if this engine is a handler of another.
	return r.encoded || r.inEncoded || host != nil && host.inEncoded
}

// HasTrailers reports whether trailers are announced, which a declared length would rule out.
func (r *Response) HasTrailers() bool { return hasTrailers(r.headers()) }

func allowsBody(status int) bool {
	return status >= 200 && status != http.StatusNoContent && status != http.StatusNotModified
}
