package stream

// All topics of a hub share one log, whose events have increasing numbers. So one ID says where a client is in any
// set of topics, and a topic needs no buffer of its own.
//
// The history holds the newest events of that log. For each topic, it also remembers the last event that was
// evicted. That distinguishes a quiet topic from one that has lost events. For example, if the history holds events
// 50 to 90 and a client reconnects with ID 10, it can resume as long as none of its topics had an event evicted
// after 10.
//
// Those records are bounded too. They are kept in two generations of maps. When the newer one is full, the older
// one is dropped, and the floor rises to the last event that it covered. Nothing is known about the events up to
// the floor, so any topic may have lost one of them.

import (
	"cmp"
	"hash/maphash"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// topicsPerGeneration is the minimum number of topics whose last evicted event is remembered.
const topicsPerGeneration = 10_000

// position is an event's ID. The log's name is random, so an ID of another or an earlier log is never taken for one of this log.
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

// A mark says when an event was added: by its number in the log, and by the value of streamsOpened at that time.
// The latter places it relative to a new stream, which has no ID to compare with.
type mark struct{ number, streamsOpened uint64 }

type entry struct {
	mark
	topic string
	frame []byte // The bytes to send, with the ID. All subscribers share them, so they must not change.
	size  int    // The bytes that count toward the limit: the topic, and the frame without its ID.
}

// amount is a quantity of history, in both of the units that limit it.
type amount struct{ events, bytes int }

// history holds the newest events of a log. Hub.mu guards it.
type history struct {
	log          string  // The log's name, or "" until a backend has been read.
	entries      []entry // Oldest first.
	bytes        int     // The sum of the entries' sizes.
	head         uint64  // The newest event's number.
	sinceRefresh amount  // What has been added since add last asked for a refresh.

	evicted mark // The last event that was evicted.
	floor   mark // Nothing is known about the events up to this one.

	// lost and lostOld are the newer and the older generation of each topic's last evicted event.
	// The key is a hash of the topic, whose name may be long.
	lost, lostOld map[uint64]mark
	lostOldEnd    mark // The last event that lostOld covers, which is the next floor.
	seed          maphash.Seed
}

// restart empties the history, which then continues after start in the given log.
func (h *history) restart(log string, start mark) {
	*h = history{log: log, head: start.number, evicted: start, floor: start, lostOldEnd: start,
		seed: maphash.MakeSeed(), lost: map[uint64]mark{}}
}

func (h *history) at(number uint64) position { return position{h.log, number} }

// add appends an event, and evicts the oldest ones until the history is within limit. Each time that half of the
// limit has been added, it reports that the IDs of the connected clients need a refresh, before they drop out of
// the history.
func (h *history) add(number uint64, topic string, frame []byte, limit amount) (needsRefresh bool) {
	e := entry{
		mark:  mark{number, streamsOpened.Load()},
		topic: topic,
		frame: withID(h.at(number), frame),
		size:  len(topic) + len(frame),
	}
	h.entries = append(h.entries, e)
	h.bytes += e.size
	h.head = number
	for len(h.entries) > limit.events || h.bytes > limit.bytes && len(h.entries) > 1 {
		h.evict()
	}
	h.sinceRefresh.events++
	h.sinceRefresh.bytes += e.size
	needsRefresh = h.sinceRefresh.events > limit.events/2 || h.sinceRefresh.bytes > limit.bytes/2
	if needsRefresh {
		h.sinceRefresh = amount{}
	}
	return needsRefresh
}

func withID(id position, frame []byte) []byte {
	return slices.Concat([]byte("id: "+id.String()+"\n"), frame)
}

// evict removes the oldest entry, and records it as the last evicted event of its topic.
func (h *history) evict() {
	oldest := h.entries[0]
	h.entries[0] = entry{}
	h.entries = h.entries[1:]
	h.bytes -= oldest.size
	h.evicted = oldest.mark
	h.lost[maphash.String(h.seed, oldest.topic)] = oldest.mark
	if len(h.lost) >= topicsPerGeneration {
		h.floor = h.lostOldEnd
		h.lostOld, h.lostOldEnd = h.lost, oldest.mark
		h.lost = map[uint64]mark{}
	}
}

// lastLost returns a mark after which no event of the topic has been evicted.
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

// index returns the index of the first entry whose number is at least number, and whether it is equal.
func (h *history) index(number uint64) (i int, exact bool) {
	return slices.BinarySearchFunc(h.entries, number, func(e entry, n uint64) int { return cmp.Compare(e.number, n) })
}

// knows reports whether p is in the history or before it. It is false for a position in another log, in the future,
// or at an event that a backend has lost.
func (h *history) knows(p position) bool {
	_, exact := h.index(p.number)
	return p.log == h.log && (exact || p.number <= h.evicted.number)
}

// resume returns the number after which a client's events start. ok is false if one of them may have been evicted.
// isDue must report false for the events up to the client's position, and true for all later ones.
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
