package stream

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
)

// MissedEvent is the name of the event that tells a client of a [Hub] that it may have missed events, which
// cannot be replayed. It has no data. The client should load its state anew; the stream goes on.
const MissedEvent = "missed"

// PositionEvent is the name of the event by which a [Hub] only sets a client's last ID. It has no data.
// An EventSource shows it to no listener unless asked. A client that reads all events should skip it.
const PositionEvent = "flight.position"

var (
	errClosed     = errors.New("stream: the hub is closed")
	errEmptyTopic = errors.New("stream: a topic's name is empty")
)

// Hub sends published events to the streams that subscribe to their topics, and replays those that a
// reconnecting client has missed. Make one with [NewHub]. Its methods are safe to call from many goroutines.
type Hub struct {
	backend Backend // nil if events stay in this process
	limit   amount
	ctx     context.Context
	close   context.CancelFunc
	running sync.WaitGroup
	reading chan struct{} // its one slot is held over a read of the backend

	mu      sync.RWMutex
	history history
	topics  map[string]map[*subscriber]struct{} // only those that have a subscriber
}

// HubOption is a setting for [NewHub].
type HubOption func(*Hub)

// WithHistory bounds what a hub keeps for replay, over all its topics. The default is 10,000 events and 16 MiB.
// An event's size is that of its text and its topic's name. It panics unless both bounds are positive.
func WithHistory(events, bytes int) HubOption {
	if events <= 0 || bytes <= 0 {
		panic(fmt.Sprintf("stream: WithHistory(%d, %d): both bounds must be positive", events, bytes))
	}
	return func(h *Hub) { h.limit = amount{events, bytes} }
}

// WithBackend makes a hub share its events with all others on the same backend. Nil keeps them in this process.
func WithBackend(backend Backend) HubOption {
	return func(h *Hub) { h.backend = backend }
}

// NewHub makes a hub, which is in memory unless it gets [WithBackend]. It waits up to five seconds for a
// backend's history, and after a failure keeps trying in the background until [Hub.Close].
func NewHub(options ...HubOption) *Hub {
	h := &Hub{topics: map[string]map[*subscriber]struct{}{}, reading: make(chan struct{}, 1)}
	h.ctx, h.close = context.WithCancel(context.Background())
	h.limit = amount{events: 10_000, bytes: 16 << 20}
	for _, option := range options {
		option(h)
	}
	if h.backend == nil {
		h.history.restart(rand.Text()[:10], mark{})
		return h
	}
	_ = h.catchUp(h.ctx) // follow tries again, and HealthCheck tells
	h.running.Go(h.follow)
	return h
}

// Publish sends an event to the subscribers of a topic, which is any text but "". It never waits for them.
//
// The hub gives the event its ID, so one that has an ID is refused, as is one larger than the whole history.
// A backend gets at most five seconds. After its failure the event may have been published, but never twice.
func (h *Hub) Publish(ctx context.Context, topic string, event Event) error {
	frame, err := h.encode(topic, event)
	switch {
	case err != nil:
		return err
	case h.ctx.Err() != nil:
		return errClosed
	case ctx.Err() != nil:
		return fmt.Errorf("stream: publish: %w", ctx.Err())
	case h.backend != nil:
		return h.share(ctx, topic, frame)
	}
	h.mu.Lock()
	idle := h.add(h.history.head+1, topic, frame)
	h.mu.Unlock()
	wakeAll(idle)
	return nil
}

func (h *Hub) encode(topic string, event Event) ([]byte, error) {
	if topic == "" {
		return nil, errEmptyTopic
	}
	if event.ID != "" {
		return nil, fmt.Errorf("stream: the event has the ID %q, but the hub gives the IDs: move yours into Data", event.ID)
	}
	frame, err := event.encode()
	if size, limit := len(topic)+len(frame), h.limit.bytes; size > limit {
		return nil, fmt.Errorf("stream: an event of %d bytes exceeds the hub's history of %d: raise it with WithHistory", size, limit)
	}
	return frame, err
}

// add needs h.mu. It gives the subscribers to wake once that is released, or they would only queue for it.
func (h *Hub) add(number uint64, topic string, frame []byte) (idle []*subscriber) {
	halfTurned := h.history.add(number, topic, frame, h.limit)
	idle = make([]*subscriber, 0, len(h.topics[topic]))
	for s := range h.topics[topic] {
		if s.last = number; s.first == 0 {
			s.first, idle = number, append(idle, s)
		}
	}
	if halfTurned {
		h.everySubscriber((*subscriber).refresh)
	}
	return idle
}

func wakeAll(subscribers []*subscriber) {
	for _, s := range subscribers {
		s.wake()
	}
}

// everySubscriber needs h.mu. It visits a subscriber once for each of its topics.
func (h *Hub) everySubscriber(visit func(*subscriber)) {
	for _, subscribers := range h.topics {
		for s := range subscribers {
			visit(s)
		}
	}
}

// Position names the present moment, for [Hub.ServeFrom]. It needs no escaping in a URL.
// Take it before you read the state that a page shows.
func (h *Hub) Position(ctx context.Context) (string, error) {
	if err := h.catchUp(ctx); err != nil {
		return "", err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.history.at(h.history.head).String(), nil
}

// HealthCheck fails if the hub is closed, or its backend cannot be read.
func (h *Hub) HealthCheck(ctx context.Context) error { return h.catchUp(ctx) }

// Close ends the hub's streams and stops reading its backend. Later calls of the other methods fail.
func (h *Hub) Close() {
	h.close()
	h.mu.Lock()
	h.everySubscriber((*subscriber).wake)
	h.mu.Unlock()
	h.running.Wait()
}
