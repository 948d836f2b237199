package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight"
)

// stalls times a healthy client without and among stalled ones, and sees when those are dropped.
type stalls struct {
	protocol        protocol
	clients, probes int
	header, stall   time.Duration
	faulty          bool
}

func (s *server) stallRoutes() {
	config := &s.app.Config
	config.HeaderTimeout, config.StallTimeout, config.Server = s.Header, s.Stall, s.recordCloses
	if s.Faulty {
		config.HeaderTimeout, config.StallTimeout = -1, -1
	}
	if s.Protocol == overHTTP2 {
		s.recordGivenUp()
	}
	large := strings.Repeat("x", 512<<10)
	s.app.Get("/ping", func() string { return "pong" })
	s.app.Post("/body", func(in tokenInput) string { return in.Token })
	s.app.Get("/large", func(c *flight.Context) error { return c.Text(http.StatusOK, large) })
}

// smallBuffers keeps the kernel from taking in megabytes for each client that does not read.
type smallBuffers struct{ net.Listener }

func (l smallBuffers) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		err = conn.(*net.TCPConn).SetWriteBuffer(16 << 10)
	}
	return conn, err
}

// A stall is a way to stop, and the clients that have stopped so, by address.
type stall struct {
	name, request string
	limit         time.Duration
	ofStream      bool // It ends with the request, and not with the connection.
	since         map[string]time.Time
}

func (p stalls) ways() []stall {
	if p.protocol == overHTTP2 {
		return p.http2Ways()
	}
	return []stall{
		{name: "in the headers", request: "GET /ping HTTP/1.1\r\nHost: so", limit: p.header},
		{name: "in the body", request: strings.TrimSuffix(post("/body", jsonType, `{"token":"a"}`), `"a"}`), limit: p.stall},
		{name: "not reading", request: head("GET", "/large"), limit: p.stall},
	}
}

func (p stalls) run(out io.Writer) (*findings, error) {
	server, err := startChild(setup{Part: "stalls", Protocol: p.protocol, Faulty: p.faulty, Header: p.header, Stall: p.stall})
	if err != nil {
		return nil, err
	}
	defer server.close()
	alone, err := p.probe(server.endpoint)
	if err != nil {
		return nil, err
	}
	ways, began := p.ways(), time.Now()
	for i := range ways {
		ways[i].since = map[string]time.Time{}
	}
	for i := range p.clients {
		c, way, now := &client{endpoint: server.endpoint}, ways[i%len(ways)], time.Now()
		defer c.hangUp()
		if err := c.send(way.request); err != nil {
			return nil, err
		}
		way.since[c.conn.LocalAddr().String()] = now
	}
	among, err := p.probe(server.endpoint)
	if err != nil {
		return nil, err
	}
	v := &findings{}
	v.claimOnTime(time.Since(began) < min(p.header, p.stall), "the healthy client was still being timed when the stalls ran out")
	checkLatency(out, v, alone, among)

	time.Sleep(time.Until(began.Add(max(p.header, p.stall))))
	last, err := server.await(p.patience(), func(s sample) bool {
		return !slices.ContainsFunc(ways, func(way stall) bool { return len(way.lasted(s)) < len(way.since) })
	})
	for _, way := range ways {
		way.check(out, v, way.lasted(last))
	}
	return v, err
}

func (p stalls) patience() time.Duration {
	if p.faulty {
		return 0
	}
	return 20 * time.Second
}

// probe returns the sorted latencies of a new client's requests, one after another.
func (p stalls) probe(server endpoint) ([]time.Duration, error) {
	healthy, closeAll, err := server.clients(1)
	if err != nil {
		return nil, err
	}
	defer closeAll()
	took := make([]time.Duration, p.probes)
	for i := range took {
		began := time.Now()
		if _, _, err := healthy[0].exchange(head("GET", "/ping"), http.StatusOK); err != nil {
			return nil, fmt.Errorf("the healthy client: %w", err)
		}
		took[i] = time.Since(began).Round(time.Microsecond)
	}
	slices.Sort(took)
	return took, nil
}

func checkLatency(out io.Writer, v *findings, alone, among []time.Duration) {
	median, p99, worst := len(alone)/2, len(alone)*99/100, len(alone)-1
	fmt.Fprintf(out, "healthy, alone:        median %v, 99%% %v, worst %v\n", alone[median], alone[p99], alone[worst])
	fmt.Fprintf(out, "healthy, among stalls: median %v, 99%% %v, worst %v\n", among[median], among[p99], among[worst])
	v.claimOnTime(among[median] <= 3*alone[median]+100*time.Microsecond && among[worst] < time.Second, "the healthy client was held up")
}

// lasted returns the sorted times after which the server has dropped the clients.
func (s stall) lasted(server sample) (times []time.Duration) {
	dropped := server.Closed
	if s.ofStream {
		dropped = server.GivenUp
	}
	for addr, since := range s.since {
		if at, ok := dropped[addr]; ok {
			times = append(times, at.Sub(since))
		}
	}
	slices.Sort(times)
	return times
}

func (s stall) check(out io.Writer, v *findings, lasted []time.Duration) {
	v.claim(len(lasted) == len(s.since), "%s: %d of %d clients were dropped", s.name, len(lasted), len(s.since))
	if len(lasted) == 0 {
		return
	}
	earliest, latest := lasted[0], lasted[len(lasted)-1]
	fmt.Fprintf(out, "%d stalled %s, limit %v: dropped after %.2f to %.2f s\n", len(lasted), s.name, s.limit, earliest.Seconds(), latest.Seconds())
	v.claimOnTime(earliest >= s.limit, "%s: dropped early, after %v", s.name, earliest)
	// The engine looks for progress eight times in a limit, and a stall may begin just after one look and end just after another.
	v.claimOnTime(latest <= s.limit+s.limit/4+time.Second, "%s: dropped late, after %v", s.name, latest)
}
