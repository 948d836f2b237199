package exchange

import "github.com/flight/flight/internal/background"

// outbox gives the request's one outbox. A branch that comes after the finish functions gets one that is never sent.
func (x *Exchange) outbox() *background.Outbox {
	fresh, e := x.program.Background.NewOutbox(x.RequestID()), x.end
	e.use()
	e.mu.Lock()
	defer e.mu.Unlock()
	if x.isLate {
		return fresh
	}
	if e.outbox == nil {
		e.outbox = fresh
	}
	return e.outbox
}

// closeOutboxes queues or drops the events of the request, and of the engines that it has been handed to.
func (e *ending) closeOutboxes(succeeded bool) {
	e.mu.Lock()
	outbox := e.outbox
	e.mu.Unlock()
	if outbox != nil {
		outbox.Close(succeeded)
	}
	for _, inner := range e.mounted {
		inner.closeOutboxes(succeeded && inner.outcome == nil)
	}
}
