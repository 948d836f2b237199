package server

import (
	"sync"
	"time"
)

// connections are those that are open, hijacked ones too.
type connections struct {
	open    sync.Map
	foreign foreignConns
}

func (cs *connections) has(holds func(*conn) bool) bool {
	for key := range cs.open.Range {
		if holds(key.(*conn)) {
			return true
		}
	}
	return false
}

func (cs *connections) isEmpty() bool {
	return !cs.has(func(*conn) bool { return true }) && cs.foreign.prune() == 0
}

// closeUnused spares a stop the wait for connections that have brought no request, as browsers open them.
func (cs *connections) closeUnused() {
	for key := range cs.open.Range {
		if c := key.(*conn); !c.used.Load() {
			_ = c.Close() // it may be closed already
		}
	}
}

func (cs *connections) closeAll() {
	cs.foreign.closeAll()
	for key := range cs.open.Range {
		_ = key.(*conn).Close() // it may be closed already
	}
}

// awaitsFirstRequest finds a new connection that has not been answered yet.
func (cs *connections) awaitsFirstRequest() bool {
	const patience = 250 * time.Millisecond
	return cs.has(func(c *conn) bool { return !c.answered.Load() && time.Since(c.accepted) < patience })
}
