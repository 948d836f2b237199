package stream

// All topics of a hub share one log, whose events have rising numbers. So one ID says where a client is
// in any set of topics, and a topic takes no room beyond its events.
//
// The history is the end of that log. Of what has left it, it remembers the last event of each topic, which
// tells a quiet topic from one that has lost events. That memory is bounded too: it has two generations,
// and when the older is dropped, the floor rises. Nothing is known of the events up to the floor.

import (
	"cmp"
	"hash/maphash"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// topicsPerGeneration is the least number of topics whose losses are remembered.
const topicsPerGeneration = 10_000

// position is an event's ID. The log's name is random, so an ID of another or an earlier log is never mistaken.
type position struct {
	log    string
	number uint64
}

func parsePosition(id string) (_ position, ok bool) {
	log, digits, _ := strings.Cut(id, "-")
	number, err := strconv.ParseUint(digits, 10, 64)
	return position{log, number}, err == nil && log != ""
}

func (p position) String() string { return p.log + "-" + strconv.FormatUint(p.number, 10) }

// mark places an event in the log, and among the openings of this process's streams.
type mark struct{ number, streamsOpened uint64 }

type entry struct {
	mark
	topic string
	frame []byte // as it is sent; shared by all subscribers, and never changed
	size  int
}

type amount struct{ events, bytes int }

type history struct {
	log     string // "" until a backend has answered
	entries []entry
	bytes   int
	head    uint64 // the newest event's number
	turned  amount // what has been added since add last reported half a turn

	evicted, floor mark
	seed           maphash.Seed
	lost, lostOld  map[uint64]mark // by the hash of a topic, whose name may be long
	lostOldEnd     mark
}

// restart forgets everything, and goes on after a mark.
func (h *history) restart(log string, start mark) {
	*h = history{log: log, head: start.number, evicted: start, floor: start, lostOldEnd: start,
		seed: maphash.MakeSeed(), lost: map[uint64]mark{}}
}

func (h *history) at(number uint64) position { return position{h.log, number} }

// add reports true each time that half of the history's room has been filled anew.
func (h *history) add(number uint64, topic string, frame []byte, limit amount) (halfTurned bool) {
	e := entry{mark{number, streamsOpened.Load()}, topic, withID(h.at(number), frame), len(topic) + len(frame)}
	h.entries, h.bytes, h.head = append(h.entries, e), h.bytes+e.size, number
	for len(h.entries) > limit.events || h.bytes > limit.bytes && len(h.entries) > 1 {
		h.evict()
	}
	h.turned = amount{h.turned.events + 1, h.turned.bytes + e.size}
	if halfTurned = h.turned.events > limit.events/2 || h.turned.bytes > limit.bytes/2; halfTurned {
		h.turned = amount{}
	}
	return halfTurned
}

func withID(id position, frame []byte) []byte {
	return slices.Concat([]byte("id: "+id.String()+"\n"), frame)
}

func (h *history) evict() {
	oldest := h.entries[0]
	h.entries[0] = entry{}
	h.entries, h.bytes, h.evicted = h.entries[1:], h.bytes-oldest.size, oldest.mark
	h.lost[maphash.String(h.seed, oldest.topic)] = oldest.mark
	if len(h.lost) >= topicsPerGeneration {
		h.floor, h.lostOldEnd = h.lostOldEnd, oldest.mark
		h.lost, h.lostOld = map[uint64]mark{}, h.lost
	}
}

// lastLost is a mark after which no event of the topic has left the history.
func (h *history) lastLost(topic string) mark {
	key := maphash.String(h.seed, topic)
	if last, ok := h.lost[key]; ok {
		return last
	}
	if last, ok := h.lostOld[key]; ok {
		return last
	}
	return h.floor
}

// index finds the first entry that has at least this number.
func (h *history) index(number uint64) (i int, exact bool) {
	return slices.BinarySearchFunc(h.entries, number, func(e entry, n uint64) int { return cmp.Compare(e.number, n) })
}

// knows is false of a position in another log, in the future, or at an event that a backend has lost.
func (h *history) knows(p position) bool {
	_, exact := h.index(p.number)
	return p.log == h.log && (exact || p.number <= h.evicted.number)
}

// resume returns the number after which a client gets its events, unless some may be gone.
// isDue is false of the events up to the client's place, and true of all later ones.
func (h *history) resume(topics map[string]struct{}, isDue func(mark) bool) (after uint64, ok bool) {
	for topic := range topics {
		if isDue(h.lastLost(topic)) {
			return 0, false
		}
	}
	if i := sort.Search(len(h.entries), func(i int) bool { return isDue(h.entries[i].mark) }); i > 0 {
		return h.entries[i-1].number, true
	}
	return h.evicted.number, true
}
