// Package shield has a context that follows another, but can be kept from ending for a time.
//
// Drivers commit on the context that the transaction was begun with. If that ended halfway, the row would be
// stored and the client told of a failure. So a request freezes its shields before the commit, and cancels them afterwards.
package shield

import (
	"context"
	"sync"
	"time"
)

// Context has the values of its source, and ends with it unless it is frozen.
// It looks at the source when it is asked, and only starts to watch it when someone calls Done.
type Context struct {
	source context.Context
	// fallback, unless nil, is called when the source has ended. It may return a context to follow instead.
	fallback func() context.Context

	mu           sync.Mutex      // It guards fallback and the rest. The source's may be taken under it.
	followed     context.Context // It is nil once the shield is frozen or has ended.
	err          error
	watched      context.Context // The first call of Done makes this, which contexts derived from the shield attach to.
	endWatched   func(error)
	stopWatching func() bool
}

// New returns a shield of source. The fallback may be nil.
func New(source context.Context, fallback func() context.Context) *Context {
	return &Context{source: source, fallback: fallback, followed: source}
}

// Deadline returns none while the shield is frozen, since drivers also set their sockets' deadlines by it.
func (s *Context) Deadline() (time.Time, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.followed == nil && s.err == nil {
		return time.Time{}, false
	}
	return s.source.Deadline()
}

// Done implements [context.Context].
func (s *Context) Done() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.catchUp()
	if s.watched == nil {
		s.watched, s.endWatched = withEnd(s.source)
		s.follow(s.followed)
		s.end(s.err)
	}
	return s.watched.Done()
}

// Err implements [context.Context].
func (s *Context) Err() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.catchUp()
	return s.err
}

// Value implements [context.Context].
func (s *Context) Value(key any) any {
	s.mu.Lock()
	values := s.watched
	s.mu.Unlock()
	if values == nil {
		values = s.source
	}
	return values.Value(key)
}

// String keeps fmt from reading fields that other goroutines change.
func (s *Context) String() string { return "flight.shield" }

// Freeze makes the shield ignore its source from now on. An end that has come before counts, and
// has reached every derived context when Freeze returns, so chance does not decide whether a commit starts.
func (s *Context) Freeze() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.catchUp()
	s.unfollow()
}

// Cancel ends the shield, frozen or not.
func (s *Context) Cancel() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.end(context.Canceled)
	}
}

// catchUp ends the shield, or turns to the fallback, if the context that it follows has ended.
func (s *Context) catchUp() {
	for s.followed != nil && s.followed.Err() != nil {
		var next context.Context
		if s.fallback != nil {
			next, s.fallback = s.fallback(), nil
		}
		if next == nil {
			s.end(s.followed.Err())
		}
		s.follow(next)
	}
}

// follow replaces the context that the shield ends with. It may be nil.
func (s *Context) follow(ctx context.Context) {
	s.unfollow()
	s.followed = ctx
	if ctx != nil && s.watched != nil {
		s.stopWatching = context.AfterFunc(ctx, func() { _ = s.Err() })
	}
}

func (s *Context) unfollow() {
	if s.stopWatching != nil {
		s.stopWatching()
	}
	s.followed, s.stopWatching = nil, nil
}

// end does nothing if err is nil.
func (s *Context) end(err error) {
	if err == nil {
		return
	}
	s.err = err
	s.unfollow()
	if s.watched != nil {
		s.endWatched(err)
	}
}

// withEnd returns a context with the values of source, which only the returned function ends. Unlike a
// CancelFunc, that chooses the error, so derived contexts can still tell a deadline from a cancel.
func withEnd(source context.Context) (context.Context, func(error)) {
	parent := &trigger{Context: source}
	ctx, cancel := context.WithCancel(parent)
	return ctx, func(err error) {
		parent.err = err
		parent.endChild()
		cancel()
	}
}

// trigger is the parent of one context. Package context hands its AfterFunc the function that ends that child with the parent's error.
type trigger struct {
	context.Context
	err      error
	endChild func()
}

// neverClosed makes package context take a trigger for a context that can end.
var neverClosed = make(chan struct{})

func (t *trigger) Done() <-chan struct{} { return neverClosed }

func (t *trigger) Err() error { return t.err }

func (t *trigger) AfterFunc(endChild func()) (stop func() bool) {
	t.endChild = endChild
	return func() bool { return true }
}
