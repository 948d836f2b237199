package stream_test

// Most of these tests run in a synctest bubble, which also fails them if a goroutine is left behind.

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/flight/flight/stream"
)

func withHub(t *testing.T, events, bytes int, test func(*testing.T, *stream.Hub)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		hub := stream.NewHub(stream.WithHistory(events, bytes))
		defer hub.Close()
		test(t, hub)
	})
}

func numbers(count int) (texts []string) {
	for n := range count {
		texts = append(texts, strconv.Itoa(n))
	}
	return texts
}

func TestHub_DeliversOwnTopicsOnceInOrder(t *testing.T) {
	withHub(t, 100, 1<<20, func(t *testing.T, hub *stream.Hub) {
		const odd = "a\r\ndata: x\x00*é\xff"
		publish(t, hub, "a", "too early")
		c := connect(t, hub, "", "a", odd, "a")
		for i, topic := range []string{"a", odd, "A", "a*", odd, "a ", "a"} {
			publish(t, hub, topic, strconv.Itoa(i))
		}
		c.expect("0", "1", "4", "6")
		id := c.disconnect()
		publish(t, hub, odd, "7")
		publish(t, hub, "b", "secret")
		publish(t, hub, "a", "8")
		c = connect(t, hub, id, "a", odd)
		publish(t, hub, odd, "9")
		c.expect("7", "8", "9")
	})
}

func TestHub_ReconnectBeforeFirstEvent(t *testing.T) {
	withHub(t, 100, 1<<20, func(t *testing.T, hub *stream.Hub) {
		id := connect(t, hub, "", "a").disconnect()
		publish(t, hub, "a", "between")
		connect(t, hub, id, "a").expect("between")
	})
}

func TestHub_EventBetweenHeadersAndServe(t *testing.T) {
	withHub(t, 3, 1<<20, func(t *testing.T, hub *stream.Hub) {
		publish(t, hub, "a", "before")
		prompt, late, quiet := dial(t, ""), dial(t, ""), dial(t, "")
		publish(t, hub, "a", "after")
		prompt.serve(hub, "", "a").expect("after")
		publish(t, hub, "b", numbers(3)...)
		late.serve(hub, "", "a").expect(missed)
		quiet.serve(hub, "", "c").expect()
	})
}

func TestHub_ServeFromPosition(t *testing.T) {
	withHub(t, 100, 1<<20, func(t *testing.T, hub *stream.Hub) {
		publish(t, hub, "a", "on the page")
		position, err := hub.Position(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		publish(t, hub, "a", "while it loads")
		c := dial(t, "").serve(hub, position, "a")
		c.expect("while it loads")
		id := c.disconnect()
		publish(t, hub, "a", "later")
		dial(t, id).serve(hub, position, "a").expect("later")
	})
}

func TestHub_UnknownIDGetsMissed(t *testing.T) {
	withHub(t, 100, 1<<20, func(t *testing.T, hub *stream.Hub) {
		foreign := connect(t, stream.NewHub(), "", "a").disconnect()
		publish(t, hub, "a", "old")
		log, _, _ := strings.Cut(connect(t, hub, "", "a").disconnect(), "-")
		for _, id := range []string{foreign, "1", "-", "-1", "a b", log, log + "-", log + "-999", log + "--1", log + "-99999999999999999999"} {
			c := connect(t, hub, id, "a")
			c.expect(missed)
			id = c.disconnect()
			publish(t, hub, "a", "new")
			connect(t, hub, id, "a").expect("new")
		}
	})
}

func TestHub_HistoryBounds(t *testing.T) {
	size := len("a" + "data: 0\n\n")
	for _, limit := range [][2]int{{3, 1 << 20}, {100, 3 * size}} {
		withHub(t, limit[0], limit[1], func(t *testing.T, hub *stream.Hub) {
			id := connect(t, hub, "", "a").disconnect()
			publish(t, hub, "a", "0", "1", "2")
			connect(t, hub, id, "a").expect("0", "1", "2")
			publish(t, hub, "a", "3")
			c := connect(t, hub, id, "a", "quiet")
			publish(t, hub, "a", "4")
			c.expect(missed, "4")
		})
	}
}

func TestHub_QuietTopicResumes(t *testing.T) {
	withHub(t, 10, 1<<20, func(t *testing.T, hub *stream.Hub) {
		c := connect(t, hub, "", "quiet")
		publish(t, hub, "quiet", "seen")
		id := c.disconnect()
		for _, topic := range numbers(15_000) {
			publish(t, hub, topic, "busy")
		}
		publish(t, hub, "quiet", "new")
		connect(t, hub, id, "quiet").expect("new")
		connect(t, hub, id, "0").expect(missed)
	})
}

func TestHub_ForgottenEvictionGetsMissed(t *testing.T) {
	withHub(t, 1000, 1<<20, func(t *testing.T, hub *stream.Hub) {
		away, stays := connect(t, hub, "", "a").disconnect(), connect(t, hub, "", "quiet")
		publish(t, hub, "a", "forgotten")
		for _, topic := range numbers(25_000) {
			publish(t, hub, topic, "busy")
		}
		connect(t, hub, away, "a").expect(missed)
		connect(t, hub, stays.disconnect(), "quiet").expect()
	})
}

func TestHub_BurstAndReplayOfWholeHistory(t *testing.T) {
	withHub(t, 10_000, 1<<20, func(t *testing.T, hub *stream.Hub) {
		id, c := connect(t, hub, "", "a").disconnect(), connect(t, hub, "", "a")
		resume := c.pause()
		publish(t, hub, "a", numbers(10_000)...)
		resume()
		c.expect(numbers(10_000)...)
		connect(t, hub, id, "a").expect(numbers(10_000)...)
	})
}

func TestHub_SlowSubscriberIsDropped(t *testing.T) {
	withHub(t, 4, 1<<20, func(t *testing.T, hub *stream.Hub) {
		slow, healthy := connect(t, hub, "", "a"), connect(t, hub, "", "a")
		resume := slow.pause()
		for _, data := range numbers(10) {
			publish(t, hub, "a", data)
			synctest.Wait()
		}
		healthy.expect(numbers(10)...)
		resume()
		<-slow.served
		slow.expect("0")
		connect(t, hub, slow.disconnect(), "a").expect(missed)
	})
}

func TestHub_ReconnectWhilePublishing(t *testing.T) {
	withHub(t, 10_000, 1<<20, func(t *testing.T, hub *stream.Hub) {
		random := rand.New(rand.NewPCG(1, 2))
		id := connect(t, hub, "", "0", "1").disconnect()
		var got, want []string
		for round := range 200 {
			c := dial(t, id).serve(hub, "", "0", "1")
			for i, leaveAt := 0, random.IntN(20); i < 20; i++ {
				topic, data := strconv.Itoa(random.IntN(3)), strconv.Itoa(round*20+i)
				publish(t, hub, topic, data)
				if topic != "2" {
					want = append(want, data)
				}
				runtime.Gosched()
				if i == leaveAt && round < 199 {
					c.leave()
				}
			}
			if last := c.disconnect(); last != "" {
				id = last
			}
			data, _ := c.parse()
			got = append(got, data...)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %d events, which are not the %d published", len(got), len(want))
		}
	})
}

type countsEncodings struct{ count *int }

func (c countsEncodings) MarshalJSON() ([]byte, error) { *c.count++; return []byte("7"), nil }

func TestHub_EncodesEventOnce(t *testing.T) {
	withHub(t, 10, 1<<20, func(t *testing.T, hub *stream.Hub) {
		id, one, two := connect(t, hub, "", "a").disconnect(), connect(t, hub, "", "a"), connect(t, hub, "", "a")
		count := 0
		err := hub.Publish(t.Context(), "a", stream.Event{Data: countsEncodings{&count}})
		for _, c := range []*client{one, two, connect(t, hub, id, "a")} {
			c.expect("7")
		}
		if err != nil || count != 1 {
			t.Errorf("encoded %d times: %v", count, err)
		}
	})
}

func TestHub_IdleTopicsUseNoMemory(t *testing.T) {
	withHub(t, 10, 1<<20, func(t *testing.T, hub *stream.Hub) {
		heap := func() int {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			return int(stats.HeapAlloc)
		}
		before := heap()
		for n := range 2000 {
			topic := strings.Repeat("x", 10_000) + strconv.Itoa(n)
			c := connect(t, hub, "", topic)
			publish(t, hub, topic, "hello")
			c.disconnect()
		}
		if grown := heap() - before; grown > 5<<20 {
			t.Errorf("20 MB of idle topics' names have left %d bytes", grown)
		}
	})
}

func TestHub_MisuseErrors(t *testing.T) {
	withHub(t, 10, 100, func(t *testing.T, hub *stream.Hub) {
		c, ctx := connect(t, hub, "", "a"), t.Context()
		ended, end := context.WithCancel(ctx)
		end()
		for want, err := range map[string]error{
			"move yours into Data":      hub.Publish(ctx, "a", stream.Event{ID: "7"}),
			"name is empty":             hub.Publish(ctx, "", stream.Event{}),
			"holds CR, LF or NUL":       hub.Publish(ctx, "a", stream.Event{Name: "a\nb"}),
			"raise it with WithHistory": hub.Publish(ctx, "a", stream.Event{Data: strings.Repeat("x", 100)}),
			"context canceled":          hub.Publish(ended, "a", stream.Event{}),
			"at least one topic":        hub.Serve(dial(t, "").events),
			"topic's name":              hub.Serve(dial(t, "").events, "a", ""),
		} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
		c.expect()
	})
	defer func() {
		if recover() == nil {
			t.Error("a history of no events was accepted")
		}
	}()
	stream.WithHistory(0, 1)
}

func TestHub_Close(t *testing.T) {
	withHub(t, 10, 100, func(t *testing.T, hub *stream.Hub) {
		c := connect(t, hub, "", "a")
		if err := hub.HealthCheck(t.Context()); err != nil {
			t.Error(err)
		}
		hub.Close()
		<-c.served
		if err := c.events.Send(stream.Event{}); !errors.Is(err, context.Canceled) {
			t.Errorf("the stream lives on: %v", err)
		}
		_, err := hub.Position(t.Context())
		for i, err := range []error{err, hub.Publish(t.Context(), "a", stream.Event{}), hub.Serve(dial(t, "").events, "a"), hub.HealthCheck(t.Context())} {
			if err == nil || !strings.Contains(err.Error(), "closed") {
				t.Errorf("call %d: %v", i, err)
			}
		}
	})
}
