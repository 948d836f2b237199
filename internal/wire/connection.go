package wire

import (
	"bufio"
	"errors"
	"net"
	"net/http"
	"time"
)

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
		r.request.End()
		r.released, r.hijacked = true, true
		r.writes++
	}
	return conn, buffered, err
}

// sendBeforeHijack keeps nothing back, since the caller's own bytes come next.
func (r *Response) sendBeforeHijack() error {
	if r.Size() == 0 && !r.hasHeader {
		return nil
	}
	if _, canHijack := find[http.Hijacker](r.out); !canHijack {
		return http.ErrNotSupported
	}
	if err := errors.Join(r.release(), r.sendLast()); err != nil || r.Size() == 0 {
		return err
	}
	if err := r.FlushError(); !errors.Is(err, http.ErrNotSupported) { // net/http would drop what is still in its buffer
		return err
	}
	return nil
}

// Complete reports whether the client needs nothing more of the engine: the connection has been handed over.
func (r *Response) Complete() bool { return r.hijacked }

// Cut prepares an HTTP/1 connection for an abort, so that the client learns of it, and at once.
func (r *Response) Cut(request *http.Request) {
	if r.hijacked || request.ProtoMajor > 1 {
		return
	}
	control := http.NewResponseController(r.out)
	if r.request != nil && !r.request.drained.Load() {
		_ = control.SetReadDeadline(time.Now()) // or net/http waits for a body that the client may not have been asked for
	}
	if r.released && (request.ProtoMinor == 0 || r.header.Get("Transfer-Encoding") == "identity") {
		reset(control)
	}
}

// reset is for a client that gets no chunks, and so takes a plain close for the body's end. Only TCP has a way to do it.
func reset(control *http.ResponseController) {
	conn, _, err := control.Hijack()
	if err != nil {
		return
	}
	defer conn.Close()
	for inner := conn; ; {
		switch c := inner.(type) {
		case *net.TCPConn:
			_ = c.SetLinger(0) // it fails only on a connection that is closed already
			_ = c.Close()      // ahead of TLS, which would say a clean farewell
			return
		case interface{ NetConn() net.Conn }:
			inner = c.NetConn()
		default:
			return
		}
	}
}

// Unwrap lets http.ResponseController reach the connection.
func (r *Response) Unwrap() http.ResponseWriter {
	if r.request != nil {
		return bodyControl{r.out, r.request}
	}
	return r.out
}

// OuterOwner gives the Owner of a response that this one is written into, or nil.
func (r *Response) OuterOwner() any {
	if outer, ok := find[*Response](r.out); ok {
		return outer.Owner
	}
	return nil
}

// CloseNotify is deprecated in net/http, but libraries such as gin still assert it. Its channel
// never fires behind a writer that lacks it.
func (r *Response) CloseNotify() <-chan bool {
	if notifier, ok := find[interface{ CloseNotify() <-chan bool }](r.out); ok {
		return notifier.CloseNotify()
	}
	return nil
}

// find gives the first T among w and the writers that it wraps.
func find[T any](w http.ResponseWriter) (found T, ok bool) {
	for {
		if found, ok = w.(T); ok {
			return found, true
		}
		wrapper, wraps := w.(interface{ Unwrap() http.ResponseWriter })
		if !wraps {
			return found, false
		}
		w = wrapper.Unwrap()
	}
}
