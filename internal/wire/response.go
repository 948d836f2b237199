// Package wire is the engine's end of a connection: the response that is held back, and the
// request's body under its limits. Users see the first as a net.Response.
//
// A response is held (response.go) until Send, or until something releases it (release.go). Either way
// a client cannot take it for whole before Send: a released one keeps its last byte back, and one that
// would end with its headers is not released at all.
package wire

import (
	"context"
	"net/http"
	"strconv"
	"sync/atomic"
)

// Response is an http.ResponseWriter that holds the status, headers and body back until Send,
// so that they can still be changed. Flush, Hijack, a file, Stream or the limit release it early.
type Response struct {
	out    http.ResponseWriter
	header http.Header // out's own, which nobody sees before the release
	body   []byte
	sent   int64 // with the byte that is kept back
	status int
	limit  int
	writes int
	responseFlags

	declared int64 // the Content-Length that has left, or -1
	last     [1]byte
	// wantsFlush turns an empty write into a flush: see flushOuter.
	wantsFlush atomic.Bool
	begun      atomic.Bool // released, for the nested responses

	// Owner is whoever ends the request. It lets an engine that is handed this response find the one outside it.
	Owner any
	attachments
}

type responseFlags struct {
	head         bool // the request is HEAD
	headEnded    bool // and its headers are known
	leavesLength bool
	sniffs       bool
	encoded      bool // Content-Encoding was set outside, so out changes the body's length
	inEncoded    bool // the same holds for an outer response, whose headers out may hide
	exposed      bool // the headers were handed out, and may hold anything
	typed        bool // Content-Type is set, unless exposed
	whole        bool // the body is a finished value, whatever length was declared for it
	notModified  bool
	hasStatus    bool // someone has chosen it for this request
	hasHeader    bool // WriteHeader was called
	hasNested    bool
	released     bool
	keepsLast    bool
	hijacked     bool
	clientGone   bool
}

// attachments are what few responses have. Whoever sets one also sets hasAny.
type attachments struct {
	hasAny     bool
	outer      *Response       // the one that out leads to, through some middleware's writer
	stream     context.Context // set while every write is flushed
	onHeadEnd  func()
	stopped    *atomic.Bool // see DropUntil
	request    *Body
	spared     *Body
	failure    error
	readFailed error
}

// Header values that never change are shared, to spare an allocation for each response.
var plainText = []string{"text/plain; charset=utf-8"}

// keptBuffer is the largest buffer that a Response keeps for its next use.
const keptBuffer = 64 << 10

// Begin makes r the response that ends up in out, holding at most limit bytes.
func (r *Response) Begin(out http.ResponseWriter, limit int) {
	r.out, r.header, r.limit, r.sent, r.status = out, nil, limit, 0, 0
	r.body = r.body[:0] // these two compile to less as statements of their own
	r.responseFlags = responseFlags{}
	if r.hasAny {
		r.attachments = attachments{}
	}
}

// Nest makes responses for the writers that some middleware puts in front of one. They leave
// the length, the end and HEAD's body to that. It may be used on any goroutine.
type Nest struct {
	outer         *Response
	limit, status int
	head, encoded bool
}

// Nest gives the Nest for r as it is now.
func (r *Response) Nest() Nest {
	r.hasNested = true
	r.begun.Store(r.released)
	return Nest{r, r.limit, r.status, r.head, r.IsEncodedOutside()}
}

// Around gives a response that ends up in out.
func (n Nest) Around(out http.ResponseWriter) *Response {
	return &Response{
		out: out, limit: n.limit, status: n.status, Owner: n.outer.Owner,
		responseFlags: responseFlags{head: n.head, inEncoded: n.encoded}, attachments: attachments{hasAny: true, outer: n.outer},
	}
}

// OuterHasBegun reports whether the response that r is nested in has been released, on whatever goroutine.
func (r *Response) OuterHasBegun() bool { return r.outer.begun.Load() }

// DropBody makes r the answer to a HEAD request. Where another would be released, done is called
// and writes fail from then on, since nothing more can reach the client.
func (r *Response) DropBody(done func()) { r.head, r.onHeadEnd, r.hasAny = true, done, true }

// DropUntil lets those writes succeed, and drops them, until stopped is set.
func (r *Response) DropUntil(stopped *atomic.Bool) { r.stopped = stopped }

func (r *Response) dropsBody() bool { return r.head && r.outer == nil }

// LeaveSmallLengths leaves a small body's length to net/http, which finds it for less than a header costs.
func (r *Response) LeaveSmallLengths() { r.leavesLength = true }

// Sniff leaves a missing Content-Type to net/http, instead of sending text/plain.
func (r *Response) Sniff() { r.sniffs = true }

// Header gives the headers, which can be changed until the response is released.
func (r *Response) Header() http.Header {
	r.exposed = true
	return r.headers()
}

// SetOwnHeader sets a header of the engine's that says nothing of the body, so that Send need not look through
// the others. It keeps the slice, and never changes it.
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

// BeginValue comes before a body that is written in one piece, and so cannot be short. It sets
// Content-Type unless that is set already. It keeps the slice, and never changes it.
func (r *Response) BeginValue(contentType []string) {
	r.whole = true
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

// WriteHeader sets the status. As in net/http, the first call counts and 1xx statuses leave at once.
func (r *Response) WriteHeader(status int) {
	switch {
	case r.hasHeader || r.released:
	case status >= 100 && status <= 199 && status != http.StatusSwitchingProtocols:
		r.out.WriteHeader(status)
	default:
		r.SetStatus(status)
		if r.hasHeader = true; status == http.StatusSwitchingProtocols {
			_ = r.release() // there is no body whose write could fail
		}
	}
}

// SetStatus replaces the status, if the response is still held. After that, the status of an error
// fails the response. It panics, as net/http does, on a code that cannot be sent.
func (r *Response) SetStatus(status int) {
	if status != http.StatusSwitchingProtocols && (status < 200 || status > 999) {
		panic("invalid HTTP status " + strconv.Itoa(status))
	}
	if !r.released {
		r.status, r.hasStatus = status, true
		r.writes++
	} else if status >= http.StatusBadRequest && r.Status() < http.StatusBadRequest {
		r.Fail(lateStatus(status))
	}
}

// DefaultStatus sets the status that a route has by declaration. Unlike SetStatus, it is no answer.
func (r *Response) DefaultStatus(status int) {
	if !r.released {
		r.status = status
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

func (r *Response) holds(more int) bool {
	r.writes++
	return !r.released && !r.headEnded && r.stream == nil && more <= r.limit-len(r.body)
}

// Body returns the bytes that are held. They are valid until the next write.
func (r *Response) Body() []byte { return r.body }

// Size counts the body's bytes, held and sent.
func (r *Response) Size() int64 { return r.sent + int64(len(r.body)) }

// Released reports whether output has begun to leave, after which nothing can be changed.
func (r *Response) Released() bool { return r.released }

// HeadEnded reports whether the answer to HEAD has come to where another would be released.
func (r *Response) HeadEnded() bool { return r.headEnded }

// Writes grows whenever a status or a body is written, so it tells whether some code has answered.
func (r *Response) Writes() int { return r.writes }

// Answered reports whether a status has been chosen, or some of a body written.
func (r *Response) Answered() bool { return r.hasStatus || r.headEnded || r.hijacked || r.Size() > 0 }

// IsBlank reports whether r is a 200 without a body, whose status can still change.
func (r *Response) IsBlank() bool {
	return r.Status() == http.StatusOK && r.Size() == 0 && !r.hasHeader && !r.released && !r.hijacked
}

// IsEncodedOutside reports whether some middleware has announced that it compresses whatever is written.
func (r *Response) IsEncodedOutside() bool {
	r.headers()
	host, _ := r.out.(*Response) // of an engine that has this one for a handler
	return r.encoded || r.inEncoded || host != nil && host.inEncoded
}

// HasTrailers reports whether trailers are announced, which a declared length would rule out.
func (r *Response) HasTrailers() bool { return hasTrailers(r.headers()) }

func allowsBody(status int) bool {
	return status >= 200 && status != http.StatusNoContent && status != http.StatusNotModified
}
