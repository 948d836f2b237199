package server

import (
	"crypto/tls"
	"net"
	"slices"
	"sync"
	"syscall"
)

// hijackedTLSConns tracks the hijacked connections of a listener that does TLS itself. Those are not wrapped in a
// conn, so nothing reports when they close. Instead, their sockets are polled.
type hijackedTLSConns struct {
	mu      sync.Mutex // It guards sockets.
	sockets []socket
}

type socket interface {
	net.Conn
	syscall.Conn
}

// add starts to track c. It ignores a connection that has no socket to poll.
func (h *hijackedTLSConns) add(c net.Conn) {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	s, ok := c.(socket)
	if !ok {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.sockets) == cap(h.sockets) {
		// Drop the closed sockets, and leave enough capacity that this scan stays rare.
		h.sockets = slices.DeleteFunc(h.sockets, isClosed)
		h.sockets = slices.Grow(h.sockets, len(h.sockets))
	}
	h.sockets = append(h.sockets, s)
}

// prune removes the closed sockets, and returns the number that are still open.
func (h *hijackedTLSConns) prune() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.sockets = slices.DeleteFunc(h.sockets, isClosed)
	return len(h.sockets)
}

func (h *hijackedTLSConns) closeAll() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range h.sockets {
		_ = s.Close() // It may be closed already.
	}
}

// isClosed reports whether Close has been called on s, after which its descriptor cannot be accessed.
func isClosed(s socket) bool {
	raw, err := s.SyscallConn()
	return err != nil || raw.Control(func(uintptr) {}) != nil
}
