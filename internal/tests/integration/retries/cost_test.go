package retries

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/flight/flight"
)

// countedConn counts writes, of which pgx makes one for each round trip.
type countedConn struct {
	net.Conn
	writes *atomic.Int64
}

func (c countedConn) Write(p []byte) (int, error) {
	c.writes.Add(1)
	return c.Conn.Write(p)
}

// meter sends payments on one connection, whose statements have been prepared.
type meter struct {
	app        *flight.Engine
	roundTrips atomic.Int64
}

func newMeter(t testing.TB) *meter {
	d := newDatabase(t, "pgx")
	m := &meter{app: d.newApp()}
	config, err := pgxpool.ParseConfig(d.address)
	must(t, err)
	config.MaxConns = 1
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return false }
	config.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		return countedConn{conn, &m.roundTrips}, err
	}
	m.app.Override(func() (*pgxpool.Pool, error) { return pgxpool.NewWithConfig(context.Background(), config) })
	m.app.On(func(paid) {})
	m.app.Post("/pay/@name", pay).Use(useKeys)
	t.Cleanup(func() { must(t, m.app.Shutdown(context.Background())) })
	m.send(t, "first")
	return m
}

// send sends no key if that is "".
func (m *meter) send(t testing.TB, key string) (roundTrips int64, took time.Duration) {
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/pay/a", strings.NewReader(`{"cents":5}`))
	if key != "" {
		r.Header.Set(keyHeader, key)
	}
	before, began := m.roundTrips.Load(), time.Now()
	m.app.ServeHTTP(w, r)
	equal(t, "status", w.Code, http.StatusOK)
	return m.roundTrips.Load() - before, time.Since(began)
}

func TestCost_AKeyAddsTwoRoundTrips(t *testing.T) {
	m := newMeter(t)
	for key, want := range map[string]int64{"": 3, "new": 5, "first": 3} {
		got, _ := m.send(t, key)
		equal(t, fmt.Sprintf("round trips with the key %q", key), got, want)
	}
}

// BenchmarkKey takes turns between a payment without a key, one with a new key, and its replay.
func BenchmarkKey(b *testing.B) {
	m := newMeter(b)
	var trips [3]int64
	var times [3]time.Duration
	for i := 0; b.Loop(); i++ {
		for kind, key := range []string{"", fmt.Sprint(i), fmt.Sprint(i)} {
			roundTrips, took := m.send(b, key)
			trips[kind] += roundTrips
			times[kind] += took
		}
	}
	b.ReportMetric(float64(trips[1]-trips[0])/float64(b.N), "more-round-trips")
	b.ReportMetric(float64(times[1])/float64(times[0]), "new/plain")
	b.ReportMetric(float64(times[2])/float64(times[0]), "replay/plain")
}
