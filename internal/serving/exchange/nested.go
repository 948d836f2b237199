package exchange

// An engine inside another is a part of that one's request. It finds the outer lifecycle as its own starts, and
// hands its own over at the end, so that both commit together after all middleware.
//
// Middleware between the two may give up on the inner engine, which then ends after the outer one has. If the
// outer request has failed, the inner one rolls back. If it has succeeded, the inner one ends by itself.

import (
	"cmp"
	"context"
	"slices"
	"strings"
)

// findParent returns the lifecycle of the outer engine's request that this one is a part of, or nil. It looks
// through the writer first. If middleware hides that, it uses what Mount has put into the context.
func (x *Exchange) findParent() *lifecycle {
	if host, ok := x.response.OuterOwner().(*lifecycle); ok {
		return host.root.lifecycle()
	}
	r := x.received
	m, _ := r.Context().Value(mountKey{}).(*mount)
	if m == nil || m.requestURI != r.RequestURI || !strings.HasSuffix(m.path, r.URL.Path) {
		return nil
	}
	return m.lifecycle
}

// outer returns the parent, or nil if there is none or its success is final, after which this request ends by
// itself.
func (l *lifecycle) outer() *lifecycle {
	if l.parent == nil {
		return nil
	}
	if phase, result := l.parent.snapshot(); phase != running && result.outcome == nil {
		return nil
	}
	return l.parent
}

func (l *lifecycle) outermost() *lifecycle {
	if outer := l.outer(); outer != nil {
		return outer.outermost()
	}
	return l
}

// clientContext returns the context that the outermost engine has got, which no middleware inside it can cancel.
func (l *lifecycle) clientContext() context.Context { return l.outermost().root.received.Context() }

// adopt takes over the finish functions and the log line of an inner engine's request.
// If it is too late for that, it passes its own failure on, if it has one, and reports false.
func (l *lifecycle) adopt(inner *lifecycle) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.phase.Load() == running {
		l.inner = append(l.inner, inner)
		return true
	}
	if l.result.outcome != nil {
		inner.record(l.result)
	}
	return false
}

// innerResult returns the failure of the inner engine that has produced the response. An inner engine with another
// status is ignored, since middleware has then replaced its response.
func (l *lifecycle) innerResult(status int) (r result) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, inner := range l.inner {
		if inner.result.status == status {
			r.outcome = cmp.Or(r.outcome, inner.result.outcome)
			r.isCut = r.isCut || inner.result.isCut
		}
	}
	return r
}

// withInner appends the lifecycles that l commits, in the order in which they finish.
func (l *lifecycle) withInner(all []*lifecycle) []*lifecycle {
	for _, inner := range slices.Backward(l.inner) {
		all = inner.withInner(all)
	}
	return append(all, l)
}
