package stream

// With a backend, a hub's history is a copy of the end of the backend's log. Publish only appends to that log, and
// every event enters the history by being read from it, including the hub's own. So all instances have the events
// in the same order, and subscribers put no load on the backend.

import (
	"context"
	"fmt"
	"time"
)

const (
	backendTimeout = 5 * time.Second
	backendPause   = 250 * time.Millisecond // The wait before a retry.
)

// Backend is a log of events that several hubs share. The module stream/redishub has one on Redis.
// It uses only standard types, so that an implementation need not import this package.
//
// An entry's ID is the log's name, "-" and a decimal number. The name consists of letters and digits, and changes
// whenever the log is started anew. Numbers are positive and increasing, and none is used twice, even if entries are lost.
// A log is never empty: an entry with the topic "" is not an event, and only provides hubs with a position.
//
// Methods are called from many goroutines, and must return when their context ends.
type Backend interface {
	// Append adds an entry at most once, and removes the oldest until the log is within both bounds.
	// An entry's size is that of its topic and its frame.
	Append(ctx context.Context, topic string, frame []byte, maxEntries, maxBytes int) error
	// Read calls each, in order and before it returns, for the entries after an ID, up to the newest.
	// If the ID is "" or of another log, it starts at the oldest. previous is the ID of the entry that
	// this one was appended to; for the log's first, its number is 0.
	Read(ctx context.Context, after string, each func(previous, id, topic string, frame []byte)) error
	// Wait returns when there may be an entry after an ID, and at the latest after about a second.
	Wait(ctx context.Context, after string) error
}

func (h *Hub) appendToBackend(ctx context.Context, topic string, frame []byte) error {
	ctx, cancel := context.WithTimeout(ctx, backendTimeout)
	defer cancel()
	if err := h.backend.Append(ctx, topic, frame, h.limit.events, h.limit.bytes); err != nil {
		return fmt.Errorf("stream: publish: %w", err)
	}
	return nil
}

// follow copies new entries from the backend into the history until the hub is closed.
func (h *Hub) follow() {
	for h.ctx.Err() == nil {
		ctx, cancel := context.WithTimeout(h.ctx, backendTimeout)
		err := h.backend.Wait(ctx, h.lastRead())
		cancel()
		if err == nil {
			err = h.catchUp(h.ctx)
		}
		if err != nil {
			select {
			case <-time.After(backendPause):
			case <-h.ctx.Done():
			}
		}
	}
}

// lastRead returns the ID of the last entry read from the backend, or "" if there is none yet.
func (h *Hub) lastRead() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.history.log == "" {
		return ""
	}
	return h.history.at(h.history.head).String()
}

// catchUpTo reads the backend if the history has not been loaded yet, or does not know a client's ID. The ID may
// come from an instance that is ahead of this one. It returns an error if the hub is closed.
func (h *Hub) catchUpTo(ctx context.Context, id string) error {
	seen, isID := parsePosition(id)
	h.mu.Lock()
	behind := h.history.log == "" || isID && !h.history.knows(seen)
	h.mu.Unlock()
	if behind || h.ctx.Err() != nil {
		return h.catchUp(ctx)
	}
	return nil
}

// catchUp reads into the history every event that was published before the call.
func (h *Hub) catchUp(ctx context.Context) (err error) {
	if h.ctx.Err() != nil {
		return errClosed
	}
	if h.backend == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, backendTimeout)
	defer cancel()
	select {
	case h.reading <- struct{}{}:
		defer func() { <-h.reading }()
		err = h.read(ctx)
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("stream: read the hub's backend: %w", err)
	}
	return nil
}

// read adds the backend's new entries to the history. The caller must hold the semaphore h.reading.
func (h *Hub) read(ctx context.Context) (malformed error) {
	err := h.backend.Read(ctx, h.lastRead(), func(previous, id, topic string, frame []byte) {
		before, okBefore := parsePosition(previous)
		at, ok := parsePosition(id)
		if !okBefore || !ok || before.log != at.log || before.number >= at.number {
			malformed = fmt.Errorf("the ID %q cannot follow %q", id, previous)
			return
		}
		wakeAll(h.receive(before, at, topic, frame))
	})
	if err != nil {
		return err
	}
	return malformed
}

// receive adds the backend's entry with the ID at, which follows the ID before, and returns the subscribers to
// wake. If before is not the newest entry of the history, there is a gap. The history then restarts, and every
// subscriber gets a MissedEvent.
func (h *Hub) receive(before, at position, topic string, frame []byte) (idle []*subscriber) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if head := h.history.at(h.history.head); before != head {
		if before.log == head.log && before.number < head.number {
			// The backend has lost entries that this hub had read. Restart just before the new
			// entry, so that a client with an ID from before those entries gets a MissedEvent.
			before.number = at.number - 1
		}
		h.history.restart(before.log, mark{before.number, streamsOpened.Load()})
		h.forEachSubscriber(func(s *subscriber) { s.notifyMissed(before) })
	}
	return h.add(at.number, topic, frame)
}
