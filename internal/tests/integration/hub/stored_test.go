package hub

import (
	"testing"

	"github.com/flight/flight/stream"
)

// These are IDs in testdata/v1.redis, as clients of that version hold them.
const (
	v1Start      = "QSOL7BV5OO-1798137334427426"
	v1FirstEvent = "QSOL7BV5OO-1798137334428164"
	v1LastEvent  = "QSOL7BV5OO-1798137334433153"
)

func TestStoredStream_Version1IsReplayedAndExtended(t *testing.T) {
	r := startRedis(t)
	r.Load("testdata/v1.redis")
	i := r.instance()
	b := i.connect(v1Start)
	b.expect("plain", `{"n":1}`, "\x00é\xff")
	if b.lastID != v1LastEvent {
		t.Errorf("got the ID %s, want %s", b.lastID, v1LastEvent)
	}
	i.publish("a", "new")
	b.expect("new")
	r.instance().connect(v1FirstEvent).expect(`{"n":1}`, "\x00é\xff", "new")
}

func TestStoredStream_Version1IsTrimmedBySize(t *testing.T) {
	r := startRedis(t)
	r.Load("testdata/v1.redis")
	room := len("a"+"data: \x00é\xff\n\n") + len("a"+"data: new\n\n")
	r.instance(stream.WithHistory(100, room)).publish("a", "new")
	r.expectLog(5, "\x00é\xff", "new")
}
