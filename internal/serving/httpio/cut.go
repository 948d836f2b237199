package httpio

import (
	"errors"
	"net"
	"net/http"
	"reflect"
	"time"
)

// Cut breaks the connection, or the HTTP/2 stream, so that the client sees that the response is incomplete. The
// panic with http.ErrAbortHandler is not enough: middleware around the engine may recover from it, and net/http
// would then end the body cleanly.
func (r *Response) Cut(request *http.Request) {
	if r.stage == hijacked {
		return
	}
	control := http.NewResponseController(innermost(r.out))
	isHTTP1 := request.ProtoMajor == 1
	if isHTTP1 && r.request != nil && !r.request.drained.Load() {
		_ = control.SetReadDeadline(time.Now()) // Otherwise net/http waits for a body that the client may not have been asked for.
	}
	if !r.Released() {
		return
	}
	hasNoChunks := isHTTP1 && (request.ProtoMinor == 0 || r.header.Get("Transfer-Encoding") == "identity")
	if hasNoChunks || errors.Is(control.SetWriteDeadline(time.Now().Add(-time.Second)), http.ErrNotSupported) {
		reset(control)
	}
}

// mustHoldAll reports whether a response has to be held past the limit, because it could not be cut after a failed commit.
func (r *Response) mustHoldAll() bool {
	return r.outer == nil && !r.mustHold && !r.isHead() && !r.Released() && r.hasFinishers() && r.owner.IsOnServer() && r.IsOpaque()
}

func (r *Response) hasFinishers() bool { return r.owner != nil && r.owner.HasFinishers() }

// IsOpaque reports whether the writer hides where its output goes, as that of http.TimeoutHandler does.
// Otherwise it leads to a connection, or to another held response.
func (r *Response) IsOpaque() bool {
	var last http.ResponseWriter
	for w := r.out; w != nil; w = unwrap(w) {
		if _, isHeld := w.(*Response); isHeld {
			return false
		}
		last = w
	}
	_, isConnection := last.(interface{ SetWriteDeadline(time.Time) error })
	return !isConnection
}

// innermost returns the server's own writer, or the nearest to it that can be reached.
func innermost(w http.ResponseWriter) http.ResponseWriter {
	if inner := unwrap(w); inner != nil {
		return innermost(inner)
	}
	return w
}

// unwrap returns the writer that w wraps, or nil.
func unwrap(w http.ResponseWriter) http.ResponseWriter {
	if wrapper, ok := w.(interface{ Unwrap() http.ResponseWriter }); ok {
		return wrapper.Unwrap()
	}
	embedded, _ := embeddedWriter(w)
	return embedded
}

// embeddedWriter looks into the most common wrapper of all, a struct that embeds a ResponseWriter and has no Unwrap.
func embeddedWriter(w http.ResponseWriter) (http.ResponseWriter, bool) {
	wrapper := reflect.Indirect(reflect.ValueOf(w))
	if wrapper.Kind() != reflect.Struct {
		return nil, false
	}
	field, ok := wrapper.Type().FieldByName("ResponseWriter")
	if !ok {
		return nil, false
	}
	value, err := wrapper.FieldByIndexErr(field.Index)
	if err != nil || !value.CanInterface() {
		return nil, false
	}
	return reflect.TypeAssert[http.ResponseWriter](value)
}

// reset closes the connection with a TCP reset. A client whose response is not chunked would take a normal close
// for the end of the body. Other kinds of connection have no reset, and are just closed.
func reset(control *http.ResponseController) {
	conn, _, err := control.Hijack()
	if err != nil {
		return
	}
	defer conn.Close()
	for inner := conn; ; {
		switch c := inner.(type) {
		case *net.TCPConn:
			_ = c.SetLinger(0) // It fails only on a connection that is closed already.
			_ = c.Close()      // This comes before TLS is closed, which would send a clean close_notify.
			return
		case interface{ NetConn() net.Conn }:
			inner = c.NetConn()
		default:
			return
		}
	}
}
