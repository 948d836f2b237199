package exchange

// An engine inside another is a part of that one's request: it finds the outer ending, and hands its own over to it.
// Middleware between the two may give up on the inner one, which then runs late, beside or after the outer one's end.

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
)

// findOuter gives the request of another engine that this one is a part of, or nil. It is found through the
// writer or, past middleware that hides that, through a mount. One that has succeeded already is no longer of concern.
func (e *ending) findOuter() *ending {
	outer := e.findHost()
	if outer == nil {
		m := e.findMount()
		if m == nil {
			return nil
		}
		outer = m.end
	}
	outer.mu.Lock()
	defer outer.mu.Unlock()
	if outer.sealed && outer.outcome == nil {
		return nil
	}
	return outer
}

// findHost gives the request in whose response this one is written, or nil. Late code
// must not ask the writers for it: those of some middleware serve another request by then.
func (e *ending) findHost() *ending {
	if e.escaped.Load() {
		return e.host
	}
	host, _ := e.root.response.OuterOwner().(*ending)
	return host
}

func (e *ending) findMount() *mount {
	r := e.root.received
	m, _ := r.Context().Value(mountKey{}).(*mount)
	if m == nil || m.requestURI != r.RequestURI || !strings.HasSuffix(m.path, r.URL.Path) {
		return nil
	}
	return m
}

// isGivenUpByMount reports whether middleware between a mount and this engine has gone on without it at a deadline.
// The request outside may succeed all the same, with an answer of its own.
func (e *ending) isGivenUpByMount() bool {
	if !errors.Is(e.root.received.Context().Err(), context.DeadlineExceeded) {
		return false
	}
	m := e.findMount()
	return m != nil && m.returned.Load()
}

// hasWorkToCommit reports whether this request, or one that it is a part of, has finish functions.
func (e *ending) hasWorkToCommit() bool {
	return e != nil && (e.hasFinishers.Load() || e.findOuter().hasWorkToCommit())
}

// clientContext gives the context that the outermost engine has got, which no middleware of its mounts can cancel.
func (e *ending) clientContext() context.Context { return e.outermost().root.received.Context() }

func (e *ending) outermost() *ending {
	if outer := e.findOuter(); outer != nil {
		return outer.outermost()
	}
	return e
}

// distrustingMount treats net/http middleware between a mount and this engine as it treats its own.
func distrustingMount(next Handler) Handler {
	behindRelay := func(x *Exchange) error {
		if x.received.Method == http.MethodHead {
			x.openHead() // again: a relay passes a cancel on later, and this one must come with the failed write
		}
		return next(x)
	}
	return func(x *Exchange) error {
		outer := x.end.findOuter()
		if outer == nil {
			return next(x)
		}
		x.distrustContext()
		x.trusted, x.relayed = outer.clientContext(), nil // also HEAD needs the relay
		return x.Next(behindRelay)
	}
}

// adopt takes over the finish functions and the log line of a mounted engine's request. If it is
// too late for that, it reports false, and passes its failure on.
func (e *ending) adopt(inner *ending) bool {
	e.use()
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.sealed {
		if e.outcome != nil {
			inner.inherit(e)
		}
		return false
	}
	e.mounted = append(e.mounted, inner)
	return true
}

// inherit takes the status and the failure of the request outside. A third engine, mounted in this one, may be reading them.
func (e *ending) inherit(outer *ending) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.status, e.outcome = outer.status, cmp.Or(e.outcome, outer.outcome)
}
