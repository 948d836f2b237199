package stream

// A hub numbers its events and keeps the latest ones in a single history for all topics (hub_history.go).
// Publishing appends to the history and wakes the topic's subscribers. Each subscriber then reads the history on
// its own goroutine, and writes to its own client (hub_serve.go). With a backend, events take a detour through a
// shared log before they enter the history (hub_backend.go).

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
)

// MissedEvent is the name of the event that tells a client of a [Hub] that it may have missed events which cannot
// be replayed. It has no data. The client should reload its state, and the stream continues with new events.
//
// It is sent when:
//
//   - an event of one of the client's topics has been evicted from the history (other topics' events do not
//     matter);
//   - the client's ID is malformed, from the future, or from another hub, such as the one in memory before a
//     restart;
//   - the backend has lost events, or an instance was cut off from it for longer than the history lasts. Connected
//     clients get it too in that case.
//
// A hub remembers which topics have had events evicted, for at least the last 10,000 such topics, and only since
// the instance started. A client whose ID is older than that, and older than the history, gets a MissedEvent even
// if its topics were quiet. The IDs of connected clients are kept fresh by [PositionEvent].
const MissedEvent = "missed"

// PositionEvent is the name of an event that only sets a client's last ID. It has no data. A [Hub] sends one when a
// stream starts, and again from time to time if the client's topics are quiet.
//
// An EventSource ignores it unless a listener is added for this name. A client that reads all events should skip
// it.
const PositionEvent = "flight.position"

var (
	errClosed     = errors.New("stream: the hub is closed")
	errEmptyTopic = errors.New("stream: a topic's name is empty")
)

// Hub sends published events to the streams that subscribe to their topics, and replays those that a reconnecting
// client has missed. Create one with [NewHub]. Its methods are safe for concurrent use. If it is provided as a
// service, the container calls HealthCheck and Close.
//
// A topic is any non-empty string, and is matched exactly. It uses no memory beyond its subscribers, its events in
// the history and, for a while, a record of its last evicted event.
//
// All topics share the history, so a busy topic evicts the events of others. Give such a topic its own hub. Events
// are evicted only to make space, never for their age. Subscribers have no queues: each reads the history at its
// own pace, so a burst may be as long as the history.
//
// An event's ID grants no access to other topics, but it reveals how many events the hub has had or, on Redis, when
// the event was published.
type Hub struct {
	backend Backend // Nil if events stay in this process.
	limit   amount
	ctx     context.Context
	close   context.CancelFunc
	running sync.WaitGroup // Counts the goroutine that runs follow.
	reading chan struct{}  // A semaphore that allows one read of the backend at a time.

	// mu guards history, topics, and the read state of every subscriber.
	mu      sync.RWMutex
	history history
	topics  map[string]map[*subscriber]struct{} // The subscribers of each topic that has any.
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

// WithBackend makes a hub share its events with all others on the same backend. Nil keeps them in this process. All
// hubs on one backend should have the same [WithHistory].
//
// Every hub reads every event, and serves its subscribers from a copy in memory. A new stream may get an event from
// a moment before it opened.
//
// While the backend is unavailable:
//
//   - Publish, Position and HealthCheck return an error within five seconds.
//   - Open streams stay open, and continue when it is back.
//   - New streams are served from the copy. If the hub has none yet, or does not know the client's ID, Serve fails
//     and the client tries again.
func WithBackend(backend Backend) HubOption {
	return func(h *Hub) { h.backend = backend }
}

// NewHub returns a hub, which is in memory unless it gets [WithBackend]. It waits up to five seconds for a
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
	_ = h.catchUp(h.ctx) // After a failure, follow tries again and HealthCheck reports the error.
	h.running.Go(h.follow)
	return h
}

// Publish sends an event to the subscribers of a topic, which must not be empty. It encodes the event once, and
// never waits for a subscriber.
//
// The hub assigns the event's ID, so an event that already has one is rejected. So is an event larger than the
// whole history.
//
// A backend has at most five seconds. If Publish returns nil, the backend has the event. If the backend fails, the
// event was added once or not at all, so publishing it again may repeat it.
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
		return h.appendToBackend(ctx, topic, frame)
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
		return nil, fmt.Errorf("stream: the event has the ID %q, but the hub assigns the IDs: move yours into Data", event.ID)
	}
	frame, err := event.encode()
	if size, limit := len(topic)+len(frame), h.limit.bytes; size > limit {
		return nil, fmt.Errorf("stream: an event of %d bytes exceeds the hub's history of %d: raise it with WithHistory", size, limit)
	}
	return frame, err
}

// add appends an event to the history and marks it as unread for the subscribers of its topic. h.mu must be held.
//
// It returns the subscribers that had nothing to read before. The caller wakes them after unlocking h.mu, since
// they would otherwise only block on it.
func (h *Hub) add(number uint64, topic string, frame []byte) (idle []*subscriber) {
	needsRefresh := h.history.add(number, topic, frame, h.limit)
	idle = make([]*subscriber, 0, len(h.topics[topic]))
	for s := range h.topics[topic] {
		s.last = number
		if s.first == 0 {
			s.first = number
			idle = append(idle, s)
		}
	}
	if needsRefresh {
		h.forEachSubscriber((*subscriber).refresh)
	}
	return idle
}

func wakeAll(subscribers []*subscriber) {
	for _, s := range subscribers {
		s.wake()
	}
}

// forEachSubscriber calls visit for every subscriber, once for each of its topics. h.mu must be held.
func (h *Hub) forEachSubscriber(visit func(*subscriber)) {
	for _, subscribers := range h.topics {
		for s := range subscribers {
			visit(s)
		}
	}
}

// Position returns the ID that stands for the present moment, for [Hub.ServeFrom]. It needs no escaping in a URL.
// Call it before reading the state that a page shows. A change made while the page is rendered may then be both on
// the page and in the stream.
func (h *Hub) Position(ctx context.Context) (string, error) {
	if err := h.catchUp(ctx); err != nil {
		return "", err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.history.at(h.history.head).String(), nil
}

// HealthCheck returns an error if the hub is closed, or its backend cannot be read.
func (h *Hub) HealthCheck(ctx context.Context) error { return h.catchUp(ctx) }

// Close ends the hub's streams and stops reading its backend. Later calls of the other methods fail.
func (h *Hub) Close() {
	h.close()
	h.mu.Lock()
	h.forEachSubscriber((*subscriber).wake)
	h.mu.Unlock()
	h.running.Wait()
}
