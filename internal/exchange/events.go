package exchange

import "github.com/flight/flight/internal/background"

// outbox returns the request's one outbox. A branch that starts after the commit gets one that is never sent.
func (x *Exchange) outbox() *background.Outbox {
	fresh := x.program.Background.NewOutbox(x.RequestID())
	if x.isLate {
		return fresh
	}
	l := x.lifecycle()
	l.noteWork(hasEvents)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.outbox == nil {
		l.outbox = fresh
	}
	return l.outbox
}

// closeOutbox queues the request's events, or drops them.
func (l *lifecycle) closeOutbox(succeeded bool) {
	if l.work.Load()&hasEvents == 0 {
		return
	}
	l.mu.Lock()
	outbox := l.outbox
	l.mu.Unlock()
	if outbox != nil {
		outbox.Close(succeeded)
	}
}
