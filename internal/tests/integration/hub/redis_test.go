package hub

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/flight/flight/stream"
	"github.com/flight/flight/stream/redishub"
)

func TestRedis_ClientThatHopsBetweenInstancesGetsEachEventOnceAndInOrder(t *testing.T) {
	r := startRedis(t)
	instances := []*instance{r.instance(), r.instance()}
	b := instances[0].connect("")
	const each = 500
	var publishers sync.WaitGroup
	defer publishers.Wait()
	for n, topic := range []string{"a", "b", "secret"} {
		publishers.Go(func() {
			for count := range each {
				if err := instances[(n+count)%2].Publish(t.Context(), topic, stream.Event{Data: topic + strconv.Itoa(count)}); err != nil {
					t.Error(err)
				}
			}
		})
	}
	random, counts := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	for hops := 0; counts["a"]+counts["b"] < 2*each; {
		data, ok := b.next()
		if !ok || data[1:] != strconv.Itoa(counts[data[:1]]) {
			t.Fatalf("got %q after %v", data, counts)
		}
		counts[data[:1]]++
		if random.IntN(10) == 0 {
			b.leave()
			hops++
			b = instances[hops%2].connect(b.lastID)
		}
	}
}

// lagging reads the log only when a client makes it.
type lagging struct{ stream.Backend }

func (lagging) Wait(ctx context.Context, _ string) error { <-ctx.Done(); return ctx.Err() }

func (r *redisServer) laggingInstance(options ...stream.HubOption) *instance {
	return startInstance(r.t, stream.NewHub(append(options, stream.WithBackend(lagging{redishub.New(r.client(), key)}))...))
}

func TestRedis_InstanceThatLagsTakesAnIDFromOneAhead(t *testing.T) {
	r := startRedis(t)
	ahead, behind := r.instance(), r.laggingInstance()
	ahead.publish("a", "seen")
	id := ahead.position()
	ahead.publish("b", "new")
	behind.connect(id).expect("new")
}

func TestRedis_InstanceThatFallsOutOfTheLogTellsItsClients(t *testing.T) {
	r := startRedis(t)
	ahead, behind := r.instance(stream.WithHistory(2, 1000)), r.laggingInstance()
	b := behind.connect("")
	ahead.publish("a", "1", "2", "3")
	behind.position()
	if data, _ := b.next(); data != told {
		t.Errorf("got %q", data)
	}
}

func TestRedis_NewInstanceReplaysALongHistoryOnlyToThoseWhoAsk(t *testing.T) {
	r := startRedis(t)
	first := r.instance()
	id := first.position()
	var data []string
	for n := range 700 {
		data = append(data, strconv.Itoa(n)+"\x00é\xff")
	}
	first.publish("a", data...)
	second := r.instance()
	second.connect(id).expect(data...)
	b := second.connect("")
	first.publish("a", "new")
	b.expect("new")
}

func TestRedis_RedisKeepsABoundedHistoryAndAgedOutClientsAreTold(t *testing.T) {
	size := len("a" + "data: 0\n\n")
	for name, limit := range map[string]stream.HubOption{"count": stream.WithHistory(3, 1000), "bytes": stream.WithHistory(100, 3*size)} {
		t.Run(name, func(t *testing.T) {
			r := startRedis(t)
			i := r.instance(limit)
			old := i.position()
			i.publish("a", "0")
			edge := i.position()
			i.publish("a", "1", "2", "3")
			if length, keys := r.admin.XLen(t.Context(), key).Val(), r.admin.DBSize(t.Context()).Val(); length != 3 || keys != 1 {
				t.Errorf("Redis has %d entries and %d keys", length, keys)
			}
			for _, i := range []*instance{i, r.instance(limit)} {
				i.connect(edge).expect("1", "2", "3")
				i.connect(old).expect(told)
			}
		})
	}
}

func TestRedis_SubscribersTakeNoConnections(t *testing.T) {
	r := startRedis(t)
	i := r.instance()
	var browsers []*browser
	for range 100 {
		browsers = append(browsers, i.connect(""))
	}
	i.publish("a", "to all")
	for _, b := range browsers {
		b.expect("to all")
	}
	if clients := r.admin.ClientList(t.Context()).Val(); strings.Count(clients, "\n") > 4 {
		t.Errorf("Redis has these clients:\n%s", clients)
	}
}

func TestRedis_SubscribersRecoverFromARestart(t *testing.T) {
	for _, saved := range []string{"nothing", "a part", "all"} {
		t.Run(saved, func(t *testing.T) {
			r := startRedis(t)
			one, two := r.instance(), r.instance()
			b := two.connect("")
			for _, stage := range []string{"a part", "all"} {
				one.publish("a", stage)
				b.expect(stage)
				if stage == saved {
					must(t, r.admin.Save(t.Context()).Err())
				}
			}
			id := b.lastID
			r.Kill()
			if one.Publish(t.Context(), "a", stream.Event{Data: "refused"}) == nil || one.HealthCheck(t.Context()) == nil {
				t.Error("without Redis, the hub reports no error")
			}
			r.Start()
			eventually(t, "the publisher recovers", func() bool { return one.HealthCheck(t.Context()) == nil })
			one.publish("a", "after")
			want := told
			if saved == "all" {
				want = "after"
			} else {
				b.expect(told)
			}
			b.expect("after")
			for _, i := range []*instance{one, two, r.instance()} {
				i.connect(id).expect(want)
			}
		})
	}
}

func TestRedis_FlushIsToldWithoutAnotherEvent(t *testing.T) {
	r := startRedis(t)
	i := r.instance()
	b := i.connect("")
	i.publish("a", "before")
	b.expect("before")
	must(t, r.admin.FlushAll(t.Context()).Err())
	b.expect(told)
	i.publish("a", "after")
	b.expect("after")
	i.connect(b.lastID + "0").expect(told)
}

func TestRedis_HubStartsWithoutRedis(t *testing.T) {
	r := startRedis(t)
	r.Kill()
	i := r.instance()
	if i.HealthCheck(t.Context()) == nil {
		t.Error("the hub is healthy")
	}
	r.Start()
	eventually(t, "the hub recovers", func() bool { return i.HealthCheck(t.Context()) == nil })
	b := i.connect("")
	i.publish("a", "hello")
	b.expect("hello")
}

func TestRedis_RedisThatDoesNotAnswerHoldsUpNeitherPublishNorClose(t *testing.T) {
	r := startRedis(t)
	i := instanceOn(t, r.client(func(o *redis.Options) { o.ReadTimeout = -1 }))
	must(t, r.admin.ClientPause(t.Context(), 2*patience).Err())
	start := time.Now()
	err := i.Publish(t.Context(), "a", stream.Event{})
	i.Close()
	if took := time.Since(start); err == nil || took > patience {
		t.Errorf("got %v after %v", err, took)
	}
}

// losesReply breaks when Redis answers the first command that holds the word "once".
type losesReply struct {
	net.Conn
	lost   *atomic.Bool
	broken bool
}

func (c *losesReply) Write(p []byte) (int, error) {
	c.broken = c.broken || bytes.Contains(p, []byte("data: once")) && !c.lost.Swap(true)
	return c.Conn.Write(p)
}

func (c *losesReply) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if c.broken {
		_ = c.Close() // or the next read would wait for the reply that this one has taken
		return 0, io.EOF
	}
	return n, err
}

func TestRedis_LostReplyDoesNotPublishTwice(t *testing.T) {
	r := startRedis(t)
	var lost atomic.Bool
	i := instanceOn(t, r.client(func(o *redis.Options) {
		o.Dialer = func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, network, address)
			return &losesReply{Conn: conn, lost: &lost}, err
		}
	}))
	b := i.connect("")
	i.publish("a", "once", "next")
	if !lost.Load() {
		t.Error("no reply was lost")
	}
	b.expect("once", "next")
}

func TestRedis_KeyOfSomethingElseIsAnError(t *testing.T) {
	r := startRedis(t)
	must(t, r.admin.XAdd(t.Context(), &redis.XAddArgs{Stream: key, Values: []string{"job", "7"}}).Err())
	err := r.instance().Publish(t.Context(), "a", stream.Event{})
	if err == nil || !strings.Contains(err.Error(), "no hub has written") {
		t.Errorf("got %v", err)
	}
}
