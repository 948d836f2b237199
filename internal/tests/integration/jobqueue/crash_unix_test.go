//go:build unix

package jobqueue

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/flight/flight/internal/tests/integration/pgtest"
)

const schema = `
	CREATE TABLE orders (id int PRIMARY KEY);
	CREATE TABLE receipts (id int);
	CREATE TABLE checked_at_commit (id text UNIQUE DEFERRABLE INITIALLY DEFERRED)`

var failures = []string{"", "", "", "error", "panic", "commit"}

// answers has the status of each order, which is 0 if the instance died first.
type answers struct {
	last     atomic.Int64
	statuses sync.Map
}

// orderUntilKilled kills the instance in the midst of requests.
func (a *answers) orderUntilKilled(t *testing.T, database string) {
	instance, client := start(t, database)
	var clients sync.WaitGroup
	enough := a.last.Load() + 120
	for range 8 {
		clients.Go(func() {
			for code := -1; code != 0; {
				id := int(a.last.Add(1))
				code = status(client, http.MethodPut, fmt.Sprintf("/orders/%d?fail=%s", id, failures[id%len(failures)]))
				a.statuses.Store(id, code)
			}
		})
	}
	eventually(t, "enough orders were sent", func() bool { return a.last.Load() > enough })
	must(t, instance.Process.Signal(syscall.SIGKILL))
	_ = instance.Wait() // it reports the signal
	clients.Wait()
}

func ids(t *testing.T, pool *pgxpool.Pool, query string) []int {
	rows, _ := pool.Query(t.Context(), query+" ORDER BY 1")
	found, err := pgx.CollectRows(rows, pgx.RowTo[int])
	must(t, err)
	return found
}

func TestCrash_EveryAcknowledgedRequestHasItsJobAndNoFailedOneHas(t *testing.T) {
	database, pool := pgtest.New(t)
	_, err := pool.Exec(t.Context(), schema)
	must(t, err)
	must(t, command(t, database, "migrate").Run())
	var sent answers
	for range 5 {
		sent.orderUntilKilled(t, database)
	}

	const jobsWhere = "SELECT (args->>'Order')::int FROM river_job WHERE "
	instance, _ := start(t, database)
	eventually(t, "all jobs were taken", func() bool { return len(ids(t, pool, jobsWhere+"state = 'available'")) == 0 })
	must(t, instance.Process.Signal(syscall.SIGTERM))
	must(t, instance.Wait())

	jobs, counts := ids(t, pool, jobsWhere+"true"), map[int]int{}
	if orders := ids(t, pool, "SELECT id FROM orders"); !slices.Equal(jobs, orders) {
		t.Errorf("the jobs are %v, but the orders are %v", jobs, orders)
	}
	for id, code := range sent.statuses.Range {
		id, code := id.(int), code.(int)
		counts[code]++
		isAcknowledged := code == http.StatusOK
		if code != 0 && (slices.Contains(jobs, id) != isAcknowledged || isAcknowledged != (failures[id%len(failures)] == "")) {
			t.Errorf("order %d got %d; has a job: %v", id, code, slices.Contains(jobs, id))
		}
	}
	if len(counts) != 4 {
		t.Errorf("the statuses are %v, want 200, 409, 500 and none", counts)
	}
	// River takes a job that was running at a kill again only after RescueStuckJobsAfter.
	unsent := ids(t, pool, jobsWhere+"(args->>'Order')::int NOT IN (SELECT id FROM receipts) AND state <> 'running'")
	if len(unsent) > 0 {
		t.Errorf("these jobs were not worked: %v", unsent)
	}
	t.Logf("statuses %v; %d jobs, %d receipts", counts, len(jobs), len(ids(t, pool, "SELECT id FROM receipts")))
}
