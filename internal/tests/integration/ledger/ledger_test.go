package ledger

import (
	"context"
	"errors"
	"io"
	"log"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/flight/flight/internal/tests/integration/pgtest"
)

const (
	clients = 32
	// patience bounds a wait that only a fault makes long.
	patience = time.Minute
)

func TestLedger(t *testing.T) {
	address, observer := pgtest.New(t)
	_, err := observer.Exec(t.Context(), schema)
	must(t, err)
	random := rand.New(rand.NewPCG(20, 4))
	for _, driver := range slices.Sorted(maps.Keys(drivers)) {
		for _, position := range slices.Sorted(maps.Keys(positions)) {
			trials := plan(random)
			t.Run(driver+"/"+position, func(t *testing.T) {
				_, err := observer.Exec(t.Context(), "TRUNCATE entries")
				must(t, err)
				l := &ledger{drivers[driver](t, address), trials}
				l.serveTrials(t, positions[position], observer)
				l.check(t, positions[position], observer)
			})
		}
	}
}

// plan sends each order of arguments three times, and at least once without a mishap.
func plan(random *rand.Rand) (trials []*trial) {
	for id, n := range random.Perm(3 * len(argumentOrders)) {
		tr := &trial{id: id, route: n % len(argumentOrders), amount: 1}
		tr.client, tr.hangUp = context.WithCancel(context.Background())
		switch kind := random.IntN(10); {
		case n < len(argumentOrders):
		case kind == 0:
			tr.isUnauthenticated = true
		case kind == 1:
			tr.amount = -1
		default:
			tr.point, tr.hangsUp = points[random.IntN(len(points))], kind%2 == 0
			tr.offset = time.Duration(random.IntN(4000)-500) * time.Microsecond
		}
		trials = append(trials, tr)
	}
	return trials
}

// serveTrials returns when the application has shut down, and checks that it has left nothing behind.
func (l *ledger) serveTrials(t *testing.T, at position, observer *pgxpool.Pool) {
	app, short := l.engine()
	server := httptest.NewUnstartedServer(at.place(app, short))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.Config.Protocols = new(http.Protocols)
	server.Config.Protocols.SetHTTP1(true)
	server.Config.Protocols.SetUnencryptedHTTP2(true)
	must(t, app.Build())
	server.Start()

	var running sync.WaitGroup
	for client := range clients {
		running.Go(func() { l.runClient(t, server.URL, client) })
	}
	running.Wait()
	server.Close()
	eventually(t, "no request is left", func() bool { return !isRunning("flight/internal/serving/exchange.") })
	eventually(t, "every connection is back in the pool", func() bool { return l.inUse() == 0 })
	eventually(t, "no transaction is open", func() bool {
		const others = "FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()"
		return len(integers(t, observer, "SELECT pid "+others+" AND xact_start IS NOT NULL")) == 0
	})
	must(t, app.Shutdown(t.Context()))
}

// runClient sends one client's share of the trials. Every other client speaks HTTP/2.
func (l *ledger) runClient(t *testing.T, base string, client int) {
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetHTTP1(client%2 == 0)
	transport.Protocols.SetUnencryptedHTTP2(client%2 == 1)
	defer transport.CloseIdleConnections()
	for id := client; id < len(l.trials); id += clients {
		if hangs := l.trials[id].send(transport, base); hangs {
			t.Errorf("request %d hangs", id)
			return
		}
	}
}

func (tr *trial) send(transport *http.Transport, base string) (hangs bool) {
	ctx, cancel := context.WithTimeout(tr.client, patience/2)
	defer cancel()
	r, _ := http.NewRequestWithContext(ctx, http.MethodPost, base+tr.path(), nil)
	r.Header.Set("X-Trial", strconv.Itoa(tr.id))
	response, err := transport.RoundTrip(r)
	if err == nil {
		_, err = io.Copy(io.Discard, response.Body)
		_ = response.Body.Close()
	}
	if err == nil {
		tr.status = response.StatusCode
	}
	return errors.Is(ctx.Err(), context.DeadlineExceeded)
}

func (l *ledger) check(t *testing.T, at position, observer *pgxpool.Pool) {
	rows, statuses, unacknowledged := integers(t, observer, "SELECT id FROM entries"), map[int]int{}, 0
	for _, tr := range l.trials {
		hasRow, isSuccess := slices.Contains(rows, tr.id), tr.status/100 == 2
		isInWindow := at.hasWindow && tr.status == http.StatusServiceUnavailable && !tr.returnedLate.Load()
		for fault, isThere := range map[string]bool{
			"a success without its row":        isSuccess && !hasRow,
			"a row without exactly one event":  hasRow && tr.events.Load() != 1,
			"an event without its row":         !hasRow && tr.events.Load() != 0,
			"a row under an error":             hasRow && tr.status >= 400 && !isInWindow,
			"no 401 before all else":           tr.isUnauthenticated && tr.status != http.StatusUnauthorized,
			"no 500 for a commit that fails":   tr.amount < 0 && tr.status != http.StatusInternalServerError,
			"no success, though nothing fails": tr.point == "" && tr.amount > 0 && !tr.isUnauthenticated && !isSuccess,
			"a status that is only for logs":   tr.status == 499,
		} {
			if isThere {
				t.Errorf("request %d (%q, hangs up: %t, status %d): %s", tr.id, tr.point, tr.hangsUp, tr.status, fault)
			}
		}
		statuses[tr.status]++
		if hasRow && !isSuccess {
			unacknowledged++
		}
	}
	t.Logf("statuses %v; %d rows, of which %d were committed while their client left or was answered", statuses, len(rows), unacknowledged)
}

func integers(t *testing.T, pool *pgxpool.Pool, query string) []int {
	rows, _ := pool.Query(t.Context(), query)
	found, err := pgx.CollectRows(rows, pgx.RowTo[int])
	must(t, err)
	return found
}

// isRunning reports whether a goroutine has a function of that name on its stack.
func isRunning(function string) bool {
	stacks := make([]byte, 8<<20)
	return strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), function)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened that ", what)
		}
	}
}
