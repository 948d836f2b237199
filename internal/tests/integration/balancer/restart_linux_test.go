package balancer

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	clients  = 8
	restarts = 4
)

// load is clients that each place an order, follow its redirect, and start again.
type load struct {
	cluster *cluster

	mu        sync.Mutex
	orders    []string
	gets      int
	failures  []error
	byProcess map[string]int
}

func (l *load) run(ctx context.Context, client int) {
	for n := 0; ctx.Err() == nil; n++ {
		id := fmt.Sprintf("%d-%d", client, n)
		link := "/shop/orders/" + id
		response, err := l.cluster.client.PostForm(l.cluster.url+"/shop/orders", url.Values{"id": {id}})
		placed := l.check(response, err, http.StatusSeeOther, link, "")
		response, err = l.cluster.client.Get(l.cluster.url + link)
		shown := l.check(response, err, http.StatusOK, "", clientIP+" "+link)

		l.mu.Lock()
		l.orders, l.gets = append(l.orders, id), l.gets+1
		for _, err := range []error{placed, shown} {
			if err != nil {
				l.failures = append(l.failures, fmt.Errorf("order %s: %w", id, err))
			}
		}
		l.mu.Unlock()
	}
}

func (l *load) check(response *http.Response, err error, status int, location, text string) error {
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	if got := response.Header.Get("Location"); response.StatusCode != status || got != location || !strings.HasSuffix(string(body), text) {
		return fmt.Errorf("%s got %d, Location %q and %.60q", response.Request.Method, response.StatusCode, got, body)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.byProcess[response.Header.Get("X-Process")]++
	return nil
}

func (l *load) awaitTrafficAt(instance int) {
	process := strconv.Itoa(l.cluster.instances[instance].Process.Pid)
	await(l.cluster.t, "requests to reach process "+process, func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.byProcess[process] >= 50
	})
}

// during keeps the load up while a function runs.
func (l *load) during(fn func()) {
	ctx, stop := context.WithTimeout(context.Background(), 90*time.Second)
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	for client := range clients {
		running.Go(func() { l.run(ctx, client) })
	}
	fn()
}

func TestRestart_RestartsLoseNoRequestAndRepeatNoPost(t *testing.T) {
	c := startCluster(t)
	l := &load{cluster: c, byProcess: map[string]int{}}
	l.during(func() {
		l.awaitTrafficAt(0)
		l.awaitTrafficAt(1)
		for n := range restarts {
			c.stopInstance(n % 2)
			c.startInstance(n % 2)
			l.awaitTrafficAt(n % 2)
		}
	})

	never, twice := audit(t, c.journal, l.orders)
	t.Logf("%d restarts, %d GETs, %d POSTs: %d failed, %d POSTs never ran, %d ran twice",
		restarts, l.gets, len(l.orders), len(l.failures), never, twice)
	if len(l.failures)+never+twice > 0 {
		t.Errorf("want none of these; the first failures: %v", l.failures[:min(len(l.failures), 5)])
	}
}

// audit compares the orders that were sent with those that ran.
func audit(t *testing.T, journal string, orders []string) (never, twice int) {
	text, err := os.ReadFile(journal)
	must(t, err)
	runs := map[string]int{}
	for id := range strings.FieldsSeq(string(text)) {
		runs[id]++
	}
	for _, id := range orders {
		if runs[id] == 0 {
			never++
		} else if runs[id] > 1 {
			twice++
		}
	}
	return never, twice
}
