package main

import (
	"bytes"
	"context"
	"log"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/flight/flight/stream"
)

type result struct {
	bytesEach int
	times     []time.Duration // sorted
}

// counter is a response that reports its first write, which shows that it has subscribed, and each price.
type counter struct {
	header     http.Header
	arrived    *sync.WaitGroup
	subscribed bool
}

func (c *counter) Header() http.Header            { return c.header }
func (*counter) WriteHeader(int)                  {}
func (*counter) Flush()                           {}
func (*counter) SetWriteDeadline(time.Time) error { return nil }

func (c *counter) Write(p []byte) (int, error) {
	if !c.subscribed || bytes.Contains(p, []byte("event: price")) {
		c.subscribed = true
		c.arrived.Done()
	}
	return len(p), nil
}

func measure(f fanout, subscribers, events int) (r result, err error) {
	ctx, leave := context.WithCancel(context.Background())
	defer leave()
	request, header := httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil), http.Header{}
	var arrived sync.WaitGroup
	before := memory()
	arrived.Add(subscribers)
	for range subscribers {
		opened, err := stream.OpenSSE(&counter{header: header, arrived: &arrived}, request, 0)
		if err != nil {
			return r, err
		}
		go func() {
			if err := f.serve(opened); err != nil {
				log.Fatal(err)
			}
		}()
	}
	arrived.Wait()
	for n := range events {
		arrived.Add(subscribers)
		start := time.Now()
		if err := f.publish(stream.Event{Name: "price", Data: map[string]int{"tea": n, "milk": 2 * n}}); err != nil {
			return r, err
		}
		arrived.Wait()
		r.times = append(r.times, time.Since(start))
	}
	slices.Sort(r.times)
	r.bytesEach = (memory() - before) / subscribers
	return r, nil
}

// memory is the live heap and the stacks.
func memory() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc + stats.StackInuse)
}
