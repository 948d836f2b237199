package server

import (
	"sync"
	"time"
)

// connections tracks the open connections of a group. Unlike http.Server, it keeps track of hijacked ones too.
type connections struct {
	open        sync.Map // a set of *conn
	hijackedTLS hijackedTLSConns
}

func (cs *connections) has(matches func(*conn) bool) bool {
	for key := range cs.open.Range {
		if matches(key.(*conn)) {
			return true
		}
	}
	return false
}

func (cs *connections) isEmpty() bool {
	return !cs.has(func(*conn) bool { return true }) && cs.hijackedTLS.prune() == 0
}

// closeUnused closes the connections that have not sent a request, so that shutdown does not wait for them.
// Browsers open such connections in advance.
func (cs *connections) closeUnused() {
	for key := range cs.open.Range {
		if c := key.(*conn); !c.hasRequest.Load() {
			_ = c.Close() // It may be closed already.
		}
	}
}

func (cs *connections) closeAll() {
	cs.hijackedTLS.closeAll()
	for key := range cs.open.Range {
		_ = key.(*conn).Close() // It may be closed already.
	}
}

// awaitsFirstRequest reports whether any connection was accepted a moment ago, and has not been written to yet.
func (cs *connections) awaitsFirstRequest() bool {
	const maxAge = 250 * time.Millisecond
	return cs.has(func(c *conn) bool { return !c.hasWritten.Load() && time.Since(c.accepted) < maxAge })
}
