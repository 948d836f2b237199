package stream

// A subscriber has no queue. A publisher only records which part of the history the subscriber has yet to read, and
// wakes it. So the same loop, deliver, does both replay and live delivery, and no event can be lost or repeated in
// a switch between the two.

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"time"
)

// hubWriteTimeout is how long a subscriber's client may block a write.
const hubWriteTimeout = 5 * time.Second

var (
	missedFrame = []byte("event: " + MissedEvent + "\ndata: \n\n")
	// Firefox and npm's eventsource drop a block without a data line, and its ID with it. So a
	// position is an event, under a name that no page listens for. Its data line has no colon, which
	// the standard allows, so that a simple client which looks for "data:" does not see it at all.
	positionOnlyFrame = []byte("event: " + PositionEvent + "\ndata\n\n")
)

// A subscriber is the state of one call of Serve.
type subscriber struct {
	topics map[string]struct{}
	woken  chan struct{} // Has a value when there may be something to write.

	// Hub.mu guards the fields below. The subscriber's own goroutine may change them
	// under the read lock, since all other goroutines use them only under the write lock.

	// The unread events have numbers from first to last, among those of other topics.
	// first is the number of an unread event, or 0 if there is none.
	first, last uint64
	notice      []byte // A position or missed event to send before them, or nil.
	stale       bool   // Whether the client's last ID may soon be evicted.
}

// Serve sends the events of the topics to a stream, once each and in the order in which they were published, and
// returns when the stream has ended. Call it once for a stream, with all of its topics, and send no IDs of your own
// on that stream. The order also holds across topics. Serve does not check who may read a topic.
//
// # Where a stream starts
//
// Serve starts after the client's Last-Event-ID, also for a topic that the client did not have before. Without an
// ID, it starts just before the stream's headers were sent, so a test can publish as soon as it has the response.
// If it cannot start there, the client gets a [MissedEvent], and then the events published from now on.
//
// The client gets its first ID at once, in a [PositionEvent]. If it is cut off before that has fully arrived, it
// reconnects as a new client. It then loses the events in between, and gets no MissedEvent. [Hub.ServeFrom] with a
// position avoids that.
//
// # Slow clients
//
// A client is dropped if it blocks a write for five seconds, plus one for each 32 KiB, or if one of its events is
// evicted before it was sent. When it reconnects, it catches up or gets a MissedEvent. Serve returns nil when it
// drops a client, when the client disconnects, and on [Hub.Close]. So no error is logged for a dropped client.
//
// Serve sets the stream's write deadline, replacing any other. Behind a middleware's writer that has no Unwrap
// method, a blocked write ends only with the engine's Config.StallTimeout.
func (h *Hub) Serve(events *SSE, topics ...string) error { return h.ServeFrom(events, "", topics...) }

// ServeFrom is like [Hub.Serve], but a client without a Last-Event-ID starts at position, which is a result of
// [Hub.Position]. An empty position is ignored.
func (h *Hub) ServeFrom(events *SSE, position string, topics ...string) error {
	s, err := newSubscriber(topics)
	if err != nil {
		return err
	}
	id := cmp.Or(events.lastEventID, position)
	if err := h.catchUpTo(events.ctx, id); err != nil {
		if events.ctx.Err() != nil {
			return nil
		}
		return err
	}
	h.subscribe(s, id, events.serial)
	defer events.Close()
	defer h.unsubscribe(s)
	events.setWriteTimeout(hubWriteTimeout)
	h.deliver(s, events)
	return nil
}

func newSubscriber(topics []string) (*subscriber, error) {
	if len(topics) == 0 {
		return nil, errors.New("stream: Serve needs at least one topic")
	}
	s := &subscriber{topics: make(map[string]struct{}, len(topics)), woken: make(chan struct{}, 1)}
	for _, topic := range topics {
		if topic == "" {
			return nil, errEmptyTopic
		}
		s.topics[topic] = struct{}{}
	}
	return s, nil
}

// subscribe adds s to its topics, and sets up its first notice and the events to replay.
func (h *Hub) subscribe(s *subscriber, id string, serial uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for topic := range s.topics {
		if h.topics[topic] == nil {
			h.topics[topic] = map[*subscriber]struct{}{}
		}
		h.topics[topic][s] = struct{}{}
	}
	after, ok := h.start(s, id, serial)
	if !ok {
		s.notifyMissed(h.history.at(h.history.head))
		return
	}
	s.notice = positionFrame(h.history.at(after))
	i, _ := h.history.index(after + 1)
	later := h.history.entries[i:]
	if i := slices.IndexFunc(later, func(e entry) bool { return s.wants(e.topic) }); i >= 0 {
		s.first, s.last = later[i].number, h.history.head
	}
	s.wake()
}

// start returns the number after which the events of s start: after the client's ID or, without one, where the
// stream with that serial number opened. ok is false if the client may have missed events. h.mu must be held.
func (h *Hub) start(s *subscriber, id string, serial uint64) (after uint64, ok bool) {
	if id == "" {
		return h.history.resume(s.topics, func(m mark) bool { return m.streamsOpened >= serial })
	}
	seen, ok := parsePosition(id)
	if !ok || !h.history.knows(seen) {
		return 0, false
	}
	return h.history.resume(s.topics, func(m mark) bool { return m.number > seen.number })
}

func (h *Hub) unsubscribe(s *subscriber) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for topic := range s.topics {
		delete(h.topics[topic], s)
		if len(h.topics[topic]) == 0 {
			delete(h.topics, topic)
		}
	}
}

// deliver writes the events of s to its stream until the stream ends, the hub is closed or s is dropped.
func (h *Hub) deliver(s *subscriber, events *SSE) {
	var buffer [2][]byte // Enough for a subscriber that keeps up, so that it does not allocate.
	for {
		select {
		case <-s.woken:
		case <-events.ctx.Done():
			return
		}
		frames, ok := h.take(s, buffer[:0])
		if !ok {
			return
		}
		if len(frames) > 0 {
			if err := events.write(joined(frames)); err != nil {
				return
			}
		}
		clear(buffer[:]) // Otherwise an idle subscriber would keep an evicted event in memory.
	}
}

// joined concatenates frames, so that a subscriber that lags needs one flush for many events. A single frame is not
// copied.
func joined(frames [][]byte) []byte {
	if len(frames) == 1 {
		return frames[0]
	}
	return bytes.Join(frames, nil)
}

// take appends to frames what s should write next, and wakes s again if more may be left.
// ok is false if the stream must end.
func (h *Hub) take(s *subscriber, frames [][]byte) (_ [][]byte, ok bool) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	// The notice is sent even to a client that is about to be dropped, or it would reconnect without an ID.
	if s.notice != nil {
		frames = append(frames, s.notice)
		s.notice = nil
		s.wake()
		return frames, true
	}
	fellBehind := s.first != 0 && s.first <= h.history.evicted.number
	if h.ctx.Err() != nil || fellBehind {
		return nil, false
	}
	frames = s.read(&h.history, frames, batchSize)
	if s.first != 0 {
		s.wake()
	} else if s.stale {
		frames = append(frames, positionFrame(h.history.at(h.history.head)))
		s.stale = false
	}
	return frames, true
}

// read appends unread events to frames until none is left or they add up to at least capacity bytes.
func (s *subscriber) read(h *history, frames [][]byte, capacity int) [][]byte {
	if s.first == 0 {
		return frames
	}
	for i, _ := h.index(s.first); i < len(h.entries) && h.entries[i].number <= s.last; i++ {
		e := &h.entries[i]
		if e.number != s.first && !s.wants(e.topic) {
			continue
		}
		if capacity <= 0 {
			s.first = e.number
			return frames
		}
		frames = append(frames, e.frame)
		capacity -= len(e.frame)
	}
	s.first = 0
	return frames
}

func (s *subscriber) wants(topic string) bool {
	_, wanted := s.topics[topic]
	return wanted
}

// positionFrame returns an event that only sets a client's last ID.
func positionFrame(p position) []byte { return withID(p, positionOnlyFrame) }

// refresh makes s send the current position once it has nothing left to read. That keeps the ID of a client with
// quiet topics inside the history, so that it can resume even on an instance that has no records of older events.
func (s *subscriber) refresh() {
	s.stale = true
	s.wake()
}

// notifyMissed drops the unread events of s, and makes it send a MissedEvent with the ID resumeAfter.
func (s *subscriber) notifyMissed(resumeAfter position) {
	s.first = 0
	s.notice = withID(resumeAfter, missedFrame)
	s.wake()
}

func (s *subscriber) wake() {
	select {
	case s.woken <- struct{}{}:
	default:
	}
}
