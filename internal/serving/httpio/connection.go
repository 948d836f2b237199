package httpio

import (
	"bufio"
	"errors"
	"net"
	"net/http"
)

// Hijack hands the connection to the caller.
func (r *Response) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	if err := r.sendBeforeHijack(); err != nil {
		return nil, nil, err
	}
	conn, buffered, err := http.NewResponseController(r.out).Hijack()
	if err == nil {
		if !r.Released() {
			r.status = http.StatusSwitchingProtocols // This is for logs, since what the caller sends is not seen here.
		}
		r.request.End()
		r.stage = hijacked
		r.writes++
	}
	return conn, buffered, err
}

// sendBeforeHijack sends everything that has been written, including the last byte, since the caller's own bytes
// come next.
func (r *Response) sendBeforeHijack() error {
	if r.mustHold {
		return r.refuseFlush()
	}
	if r.Size() == 0 && r.stage == open {
		return nil
	}
	if _, canHijack := find[http.Hijacker](r.out); !canHijack {
		return http.ErrNotSupported
	}
	if err := errors.Join(r.flushHeld(), r.sendLast()); err != nil || r.Size() == 0 {
		return err
	}
	if err := r.FlushError(); !errors.Is(err, http.ErrNotSupported) { // Otherwise net/http would drop its buffer.
		return err
	}
	return nil
}

// IsHijacked reports whether the handler has taken the connection.
func (r *Response) IsHijacked() bool { return r.stage == hijacked }

// Unwrap lets http.ResponseController reach the connection.
func (r *Response) Unwrap() http.ResponseWriter {
	if r.request != nil {
		return bodyControl{r.out, r.request}
	}
	return r.out
}

// OuterOwner returns the owner of a response that this one is written into, or nil.
func (r *Response) OuterOwner() Owner {
	if outer, ok := find[*Response](r.out); ok {
		return outer.owner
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

// find returns the first T among w and the writers that it wraps.
func find[T any](w http.ResponseWriter) (found T, ok bool) {
	for {
		found, ok = w.(T)
		if ok {
			return found, true
		}
		wrapper, wraps := w.(interface{ Unwrap() http.ResponseWriter })
		if !wraps {
			return found, false
		}
		w = wrapper.Unwrap()
	}
}
