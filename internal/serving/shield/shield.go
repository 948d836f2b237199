// Package shield provides a context that ends with another, until it is frozen.
//
// Database drivers commit on the context that the transaction was begun with. If that ended halfway, the row
// could be stored while the client got an error. So a request freezes its shields before the commit:
//
//	ctx := shield.New(r.Context(), nil)
//	tx, err := db.BeginTx(ctx, nil) // A client that disconnects still cancels ctx.
//	...
//	ctx.Freeze() // From here on, it does not.
//	err = tx.Commit()
//	ctx.Cancel()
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

	mu           sync.Mutex      // It guards fallback and the fields below. The source is called under it.
	followed     context.Context // The source or the fallback's result. It is nil once the shield is frozen or has ended.
	err          error
	watched      context.Context // The first call of Done makes this, which contexts derived from the shield attach to.
	endWatched   func(error)
	stopWatching func() bool
}

// New returns a shield of source. The fallback may be nil.
func New(source context.Context, fallback func() context.Context) *Context {
	return &Context{source: source, fallback: fallback, followed: source}
}

// Deadline returns the source's deadline, or none while the shield is frozen, since drivers also set their
// sockets' deadlines by it.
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

// Freeze makes the shield ignore its source from now on. If the source has ended already, the shield and every
// context derived from it have ended when Freeze returns. So whether a commit starts does not depend on a race.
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

// end ends the shield with err, unless that is nil. Like catchUp, follow and unfollow, it needs s.mu to be held.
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

// trigger is a parent context that ends its one child on demand. context.WithCancel sees that the parent has an
// AfterFunc method, and passes it a function that ends the child with the parent's Err. The trigger keeps that
// function.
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
