package hub

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/flight/flight/stream"
	"github.com/flight/flight/stream/redishub"
)

// network decides what becomes of an attempt to publish. If it reports true, the connection breaks and the
// command is not sent. It may call deliver, then or later, which has Redis run the command and drops the reply.
type network func(command []byte, deliver func()) (breaks bool)

func reliable([]byte, func()) bool { return false }

// once breaks the first attempt to publish some data, and leaves that attempt to handle.
func once(data string, handle func(deliver func())) network {
	var done atomic.Bool
	return func(command []byte, deliver func()) bool {
		if !bytes.Contains(command, []byte("data: "+data+"\n")) || done.Swap(true) {
			return false
		}
		handle(deliver)
		return true
	}
}

// faultyConn has no SyscallConn, like a TLS connection, so go-redis cannot see that Redis has closed it.
type faultyConn struct {
	net.Conn
	server  *redisServer
	network network
	broken  bool
}

func (c *faultyConn) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte("data: ")) {
		command := bytes.Clone(p)
		c.broken = c.network(command, func() { c.server.run(command) })
	}
	if c.broken {
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func (c *faultyConn) Read(p []byte) (int, error) {
	if c.broken {
		return 0, io.EOF
	}
	return c.Conn.Read(p)
}

// run sends an encoded append over a connection of its own, and waits until Redis has run it.
func (r *redisServer) run(command []byte) {
	conn, err := net.Dial("unix", r.Socket)
	if err != nil {
		r.t.Error(err)
		return
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(patience)) // Any failure shows in the reply.
	_, _ = conn.Write(command)
	reply, err := bufio.NewReader(conn).ReadString('\n')
	if reply != "*2\r\n" {
		r.t.Errorf("Redis answers %q (%v)", reply, err)
	}
}

func (r *redisServer) clientOver(n network) *redis.Client {
	return r.client(func(o *redis.Options) {
		o.PoolSize = 32
		o.Dialer = func(ctx context.Context, kind, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, kind, address)
			if err != nil {
				return nil, err
			}
			return &faultyConn{Conn: conn, server: r, network: n}, nil
		}
	})
}

// publisher returns a hub that does not follow the log, so that only its publishes use the client's connections.
func (r *redisServer) publisher(client *redis.Client, history int) *stream.Hub {
	hub := stream.NewHub(stream.WithHistory(history, 1<<20), stream.WithBackend(lagging{redishub.New(client, key)}))
	r.t.Cleanup(hub.Close)
	return hub
}

func (r *redisServer) publish(hub *stream.Hub, data string) error {
	return hub.Publish(r.t.Context(), "a", stream.Event{Data: data})
}

// publishAll may be called from any goroutine.
func (r *redisServer) publishAll(hub *stream.Hub, data ...string) {
	for _, text := range data {
		if err := r.publish(hub, text); err != nil {
			r.t.Errorf("publish %s: %v", text, err)
			return
		}
	}
}

// expectLog checks the data of the events that Redis has now, and the number of all that were ever added.
func (r *redisServer) expectLog(added int64, want ...string) {
	r.t.Helper()
	var got []string
	must(r.t, redishub.New(r.admin, key).Read(r.t.Context(), "", func(_, _, topic string, frame []byte) {
		if topic != "" {
			got = append(got, strings.TrimSpace(strings.TrimPrefix(string(frame), "data: ")))
		}
	}))
	if !slices.Equal(got, want) {
		r.t.Errorf("the log has %q, want %q", got, want)
	}
	if count := r.calls("xadd") - 1; count != added { // The log's first entry is no event.
		r.t.Errorf("%d events were added, want %d", count, added)
	}
}

// calls returns how often Redis has run a command, in scripts too.
func (r *redisServer) calls(command string) (count int64) {
	r.t.Helper()
	statistics, err := r.admin.Info(r.t.Context(), "commandstats").Result()
	must(r.t, err)
	_, line, _ := strings.Cut(statistics, "cmdstat_"+command+":")
	_, err = fmt.Sscanf(line, "calls=%d", &count)
	must(r.t, err)
	return count
}

// fillPool makes a client keep at least count idle connections.
func fillPool(t *testing.T, client *redis.Client, count int) {
	t.Helper()
	for range count {
		conn := client.Conn()
		defer conn.Close() // All are held to the end, or the pool would hand out the same one again.
		must(t, conn.Ping(t.Context()).Err())
	}
}

func TestPublish_IdleConnectionsClosed(t *testing.T) {
	r := startRedis(t)
	client := r.clientOver(reliable)
	hub := r.publisher(client, 100)
	r.publishAll(hub, "before")
	const idle = 10
	fillPool(t, client, idle)
	if closed := r.admin.ClientKillByFilter(t.Context(), "TYPE", "normal").Val(); closed < idle {
		t.Fatalf("Redis closed %d connections, want %d", closed, idle)
	}
	r.publishAll(hub, "after")
	r.expectLog(2, "before", "after")
}

func TestPublish_FirstAttemptArrivesAfterRetry(t *testing.T) {
	for name, history := range map[string]int{"RetryInLog": 100, "RetryTrimmed": 2} {
		t.Run(name, func(t *testing.T) {
			r := startRedis(t)
			delayed := make(chan func(), 1)
			hub := r.publisher(r.clientOver(once("late", func(deliver func()) { delayed <- deliver })), history)
			all := []string{"late", "1", "2", "3"}
			r.publishAll(hub, all...)
			deliver := <-delayed
			deliver()
			r.expectLog(4, all[max(0, len(all)-history):]...)
		})
	}
}

func TestPublish_ReplyLostAndLogTrimmed(t *testing.T) {
	r := startRedis(t)
	other := r.publisher(r.client(), 2)
	hub := r.publisher(r.clientOver(once("uncertain", func(deliver func()) {
		deliver()
		r.publishAll(other, "1", "2")
	})), 2)
	err := r.publish(hub, "uncertain")
	if err == nil || !strings.Contains(err.Error(), "whether the event was added") {
		t.Errorf("got %v", err)
	}
	r.expectLog(3, "1", "2")
	r.publishAll(hub, "next")
	r.expectLog(4, "2", "next")
}

// An attempt that names no recent entry adds nothing, so its loss is unambiguous.
func TestPublish_BreaksBeforeAnyRead(t *testing.T) {
	r := startRedis(t)
	backend := redishub.New(r.clientOver(once("first", func(deliver func()) { deliver() })), key)
	must(t, backend.Append(t.Context(), "a", []byte("data: first\n\n"), 100, 1000))
	r.expectLog(1, "first")
}

func TestPublish_EveryConnectionBreaks(t *testing.T) {
	r := startRedis(t)
	var attempts atomic.Int32
	hub := r.publisher(r.clientOver(func(_ []byte, deliver func()) bool {
		attempts.Add(1)
		deliver()
		return true
	}), 100)
	err := r.publish(hub, "doomed")
	if err == nil || attempts.Load() > 10 {
		t.Errorf("got %v after %d attempts", err, attempts.Load())
	}
	r.expectLog(1, "doomed")
}

// Each publisher's recent entry has left the log long before its turn, which must not cost it an attempt.
func TestPublish_ManyPublishersAndTinyHistory(t *testing.T) {
	r := startRedis(t)
	const publishers, each = 16, 25
	var attempts atomic.Int32
	hub := r.publisher(r.clientOver(func([]byte, func()) bool {
		attempts.Add(1)
		return false
	}), 1)
	var running sync.WaitGroup
	for range publishers {
		running.Go(func() { r.publishAll(hub, slices.Repeat([]string{"same"}, each)...) })
	}
	running.Wait()
	r.expectLog(publishers*each, "same")
	if got := attempts.Load(); got != publishers*each {
		t.Errorf("%d publishes took %d attempts", publishers*each, got)
	}
}

// flaky breaks three attempts in ten: it loses the command, loses the reply, or delivers the command late.
func flaky(seed uint64, late *sync.WaitGroup) network {
	var mu sync.Mutex
	random := rand.New(rand.NewPCG(seed, seed))
	return func(_ []byte, deliver func()) bool {
		mu.Lock()
		fate := random.IntN(10)
		delay := time.Duration(random.IntN(20)) * time.Millisecond
		mu.Unlock()
		switch fate {
		case 0:
			deliver()
		case 1:
			late.Go(func() {
				time.Sleep(delay)
				deliver()
			})
		}
		return fate < 3
	}
}

func TestPublish_RandomlyBrokenConnections(t *testing.T) {
	r := startRedis(t)
	const publishers, each = 8, 100
	reader := r.instance()
	b := reader.connect("")
	var running, late sync.WaitGroup
	var results [publishers][each]error
	for n := range uint64(publishers) {
		hub := r.publisher(r.clientOver(flaky(n, &late)), 10_000)
		running.Go(func() {
			for count := range each {
				results[n][count] = r.publish(hub, fmt.Sprint(n, "/", count))
			}
		})
	}
	running.Wait()
	late.Wait()
	reader.publish("a", "end")

	deliveries := b.countUntil("end")
	failed := 0
	for n := range results {
		for count, err := range results[n] {
			if err != nil {
				failed++
			}
			data := fmt.Sprint(n, "/", count)
			if times := deliveries[data]; times > 1 || err == nil && times == 0 {
				t.Errorf("%s was delivered %d times, and Publish returned %v", data, times, err)
			}
		}
	}
	t.Logf("%d of %d publishes failed", failed, publishers*each)
	if failed > publishers*each/10 {
		t.Error("too few publishes were saved by a retry")
	}
}

// countUntil returns how often each event came before the last one.
func (b *browser) countUntil(last string) map[string]int {
	b.t.Helper()
	counts := map[string]int{}
	for {
		data, ok := b.next()
		if !ok || data == told {
			b.t.Fatalf("got %q (%v) before the last event", data, b.lines.Err())
		}
		if data == last {
			return counts
		}
		counts[data]++
	}
}
