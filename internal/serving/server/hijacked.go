package server

import (
	"crypto/tls"
	"net"
	"slices"
	"sync"
	"syscall"
)

// foreignConns are hijacked connections of a listener that speaks TLS itself. Nothing tells of
// their closing, so their sockets are asked.
type foreignConns struct {
	mu      sync.Mutex
	sockets []socket
}

type socket interface {
	net.Conn
	syscall.Conn
}

func (f *foreignConns) add(c net.Conn) {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	s, ok := c.(socket)
	if !ok {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.sockets) == cap(f.sockets) {
		f.sockets = slices.DeleteFunc(f.sockets, isClosed)
		f.sockets = slices.Grow(f.sockets, len(f.sockets)) // so that this stays rare
	}
	f.sockets = append(f.sockets, s)
}

// prune forgets those that are closed, and counts the rest.
func (f *foreignConns) prune() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.sockets = slices.DeleteFunc(f.sockets, isClosed)
	return len(f.sockets)
}

func (f *foreignConns) closeAll() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, s := range f.sockets {
		_ = s.Close() // it may be closed already
	}
}

func isClosed(s socket) bool {
	raw, err := s.SyscallConn()
	return err != nil || raw.Control(func(uintptr) {}) != nil
}
