package stream

// A subscriber has no queue. A publisher only notes which part of the history it has yet to read, and wakes it.
// So replay and live delivery are one loop, with no seam, and a burst may be as long as the history.

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"time"
)

// hubPatience is how long a subscriber's client may hold up a write.
const hubPatience = 5 * time.Second

var (
	missedFrame = []byte("event: " + MissedEvent + "\ndata: \n\n")
	// Firefox and npm's eventsource drop a block without a data line, and its ID with it. So a
	// position is an event, under a name that no page listens for. Its data line has no colon, which
	// the standard allows, so that a simple client which looks for "data:" does not see it at all.
	positionOnlyFrame = []byte("event: " + PositionEvent + "\ndata\n\n")
)

// subscriber is one call of Serve. The hub's mutex guards the fields below woken;
// its own goroutine, the only one to do so, may change them under the read lock.
type subscriber struct {
	topics map[string]struct{}
	woken  chan struct{}

	first, last uint64 // its unread events are between these numbers, and first is one of them; 0 without any
	notice      []byte // goes out before them
	stale       bool   // the client's last ID may be about to leave the history
}

// Serve sends the events of the topics to a stream, in the order in which they were published, and returns when
// the stream has ended. Call it once for a stream, with all of its topics.
//
// It starts after the client's Last-Event-ID or, without one, at the moment before the stream's headers left.
// If it cannot, the client gets a [MissedEvent] and then what is published from now on.
//
// A slow client is dropped: one that holds up a write for five seconds, or falls out of the history.
// That, the client's leaving and [Hub.Close] are no errors.
func (h *Hub) Serve(events *SSE, topics ...string) error { return h.ServeFrom(events, "", topics...) }

// ServeFrom is like [Hub.Serve], but a client without a Last-Event-ID starts at a result of [Hub.Position],
// unless that is "".
func (h *Hub) ServeFrom(events *SSE, position string, topics ...string) error {
	s, err := newSubscriber(topics)
	if err != nil {
		return err
	}
	id := cmp.Or(events.lastEventID, position)
	if err := h.reach(events.ctx, id); err != nil {
		if events.ctx.Err() != nil {
			return nil
		}
		return err
	}
	h.join(s, id, events.serial)
	defer events.Close()
	defer h.leave(s)
	events.setPatience(hubPatience)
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

func (h *Hub) join(s *subscriber, id string, serial uint64) {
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
		s.tellMissed(h.history.at(h.history.head))
		return
	}
	s.notice = positionFrame(h.history.at(after))
	i, _ := h.history.index(after + 1)
	later := h.history.entries[i:]
	if i = slices.IndexFunc(later, func(e entry) bool { return s.wants(e.topic) }); i >= 0 {
		s.first, s.last = later[i].number, h.history.head
	}
	s.wake()
}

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

func (h *Hub) leave(s *subscriber) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for topic := range s.topics {
		if delete(h.topics[topic], s); len(h.topics[topic]) == 0 {
			delete(h.topics, topic)
		}
	}
}

func (h *Hub) deliver(s *subscriber, events *SSE) {
	var room [2][]byte
	for {
		select {
		case <-s.woken:
		case <-events.ctx.Done():
			return
		}
		frames, ok := h.take(s, room[:0])
		if !ok || len(frames) > 0 && events.write(joined(frames)) != nil {
			return
		}
		clear(room[:]) // or an idle subscriber would keep an event alive
	}
}

// joined copies nothing for a subscriber that keeps up, and saves one that lags a flush for each event.
func joined(frames [][]byte) []byte {
	if len(frames) == 1 {
		return frames[0]
	}
	return bytes.Join(frames, nil)
}

// take appends what a subscriber should write next. It reports false if the stream must end.
func (h *Hub) take(s *subscriber, frames [][]byte) (_ [][]byte, ok bool) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	if s.notice != nil { // even before a drop, or the client would come back with no position
		frames, s.notice = append(frames, s.notice), nil
		s.wake()
		return frames, true
	}
	if h.ctx.Err() != nil || s.first != 0 && s.first <= h.history.evicted.number {
		return nil, false
	}
	if frames = s.read(&h.history, frames, batchSize); s.first != 0 {
		s.wake()
	} else if s.stale {
		frames, s.stale = append(frames, positionFrame(h.history.at(h.history.head))), false
	}
	return frames, true
}

// read appends unread events until they fill room bytes.
func (s *subscriber) read(h *history, frames [][]byte, room int) [][]byte {
	if s.first == 0 {
		return frames
	}
	for i, _ := h.index(s.first); i < len(h.entries) && h.entries[i].number <= s.last; i++ {
		e := &h.entries[i]
		if e.number != s.first && !s.wants(e.topic) {
			continue
		}
		if room <= 0 {
			s.first = e.number
			return frames
		}
		frames, room = append(frames, e.frame), room-len(e.frame)
	}
	s.first = 0
	return frames
}

func (s *subscriber) wants(topic string) bool {
	_, wanted := s.topics[topic]
	return wanted
}

// positionFrame sets a client's last ID.
func positionFrame(p position) []byte { return withID(p, positionOnlyFrame) }

// refresh moves the client of quiet topics along, so that an instance which knows only the history can resume it.
func (s *subscriber) refresh() {
	s.stale = true
	s.wake()
}

func (s *subscriber) tellMissed(goOnAfter position) {
	s.first, s.notice = 0, withID(goOnAfter, missedFrame)
	s.wake()
}

func (s *subscriber) wake() {
	select {
	case s.woken <- struct{}{}:
	default:
	}
}
