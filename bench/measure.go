package main

import (
	"net/http"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"
)

// contender is one side of a comparison.
type contender struct {
	name string
	// start sets the contender up afresh, and returns a maker of workers.
	start func() func() worker
}

// worker does a batch of operations at each call, and says how many.
type worker func() int

// sink is a ResponseWriter that costs as little as can be.
type sink struct{ header http.Header }

func (s *sink) Header() http.Header                { return s.header }
func (*sink) WriteHeader(int)                      {}
func (*sink) Write(p []byte) (int, error)          { return len(p), nil }
func (*sink) WriteString(text string) (int, error) { return len(text), nil }

func dispatching(name string, build func() http.Handler, requests func() []request) contender {
	return contender{name, func() func() worker {
		handler := build()
		return func() worker { return sender(handler, packed(requests())) }
	}}
}

func sender(handler http.Handler, batch []request) worker {
	w := &sink{http.Header{}}
	return func() int {
		for _, r := range batch {
			handler.ServeHTTP(w, r.Request)
			if len(w.header) > 0 {
				clear(w.header) // A server starts each request with empty headers.
			}
		}
		return len(batch)
	}
}

// packed copies requests into one piece of memory. Left where the allocator has put them, some
// contenders' would lie further apart than others', and that costs as much as routing does.
func packed(requests []request) []request {
	type parts struct {
		request http.Request
		url     url.URL
	}
	var all strings.Builder
	for _, r := range requests {
		all.WriteString(r.Method + r.URL.Path)
	}
	text, block := all.String(), make([]parts, len(requests))
	for i, r := range requests {
		p := &block[i]
		p.request, p.url = *r.Request, *r.URL
		p.request.Method, text = text[:len(r.Method)], text[len(r.Method):]
		p.url.Path, text = text[:len(r.URL.Path)], text[len(r.URL.Path):]
		p.request.URL, requests[i].Request = &p.url, &p.request
	}
	return requests
}

// cost is what one operation takes, round by round.
type cost struct{ nanoseconds, allocations, bytes []float64 }

// stopwatch runs contenders in turn, round after round, so that a slow period of the machine hits all alike.
type stopwatch struct {
	rounds  int
	slice   time.Duration
	workers int
}

// roundsPerSetUp keeps the luck of one layout in memory, which can be worth a tenth, from deciding a result.
const roundsPerSetUp = 3

func (s stopwatch) compare(contenders ...contender) []cost {
	costs, workers := make([]cost, len(contenders)), make([][]worker, len(contenders))
	for round := range s.rounds {
		for turn := range contenders {
			if i := (turn + round/roundsPerSetUp) % len(contenders); round%roundsPerSetUp == 0 {
				workers[i] = s.setUp(contenders[i])
			}
		}
		for turn := range contenders {
			i := (turn + round) % len(contenders)
			s.sample(workers[i], &costs[i])
		}
	}
	return costs
}

func (s stopwatch) setUp(c contender) []worker {
	workers, newWorker := make([]worker, s.workers), c.start()
	for i := range workers {
		workers[i] = newWorker()
		workers[i]() // This warms pools and caches.
	}
	return workers
}

func (s stopwatch) sample(workers []worker, into *cost) {
	var before, after runtime.MemStats
	runtime.GC() // Nobody pays for another's garbage.
	runtime.ReadMemStats(&before)
	counts, began := make([]int, len(workers)), time.Now()
	var running sync.WaitGroup
	for i, work := range workers {
		running.Go(func() {
			count := work()
			for time.Since(began) < s.slice {
				count += work()
			}
			counts[i] = count
		})
	}
	running.Wait()
	elapsed, total := time.Since(began), 0.0
	runtime.ReadMemStats(&after)
	for _, count := range counts {
		total += float64(count)
	}
	into.nanoseconds = append(into.nanoseconds, float64(elapsed)/total)
	into.allocations = append(into.allocations, float64(after.Mallocs-before.Mallocs)/total)
	into.bytes = append(into.bytes, float64(after.TotalAlloc-before.TotalAlloc)/total)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// ratio is the median of the rounds' own ratios.
func ratio(ours, theirs []float64) float64 {
	ratios := make([]float64, len(ours))
	for i := range ours {
		ratios[i] = ours[i] / theirs[i]
	}
	return median(ratios)
}
