package main

import (
	"net/http"
	"runtime"
	"slices"
	"sync"
	"time"
)

// contender is one side of a comparison.
type contender struct {
	name string
	// start prepares a worker, which does a batch of operations at each call and says how many.
	start func() func() int
}

// sink is a ResponseWriter that costs as little as can be.
type sink struct{ header http.Header }

func (s *sink) Header() http.Header                { return s.header }
func (*sink) WriteHeader(int)                      {}
func (*sink) Write(p []byte) (int, error)          { return len(p), nil }
func (*sink) WriteString(text string) (int, error) { return len(text), nil }

func dispatching(name string, handler http.Handler, requests func() []request) contender {
	return contender{name, func() func() int {
		w, batch := &sink{http.Header{}}, requests()
		return func() int {
			for _, r := range batch {
				handler.ServeHTTP(w, r.Request)
				if len(w.header) > 0 {
					clear(w.header) // a server gives each request empty headers
				}
			}
			return len(batch)
		}
	}}
}

// cost is what one operation takes, round by round.
type cost struct{ nanoseconds, allocations, bytes []float64 }

// stopwatch runs contenders in turn, round after round, so that a slow spell of the machine hits all alike.
type stopwatch struct {
	rounds  int
	slice   time.Duration
	workers int
}

func (s stopwatch) compare(contenders ...contender) []cost {
	costs, workers := make([]cost, len(contenders)), make([][]func() int, len(contenders))
	for i, c := range contenders {
		for range s.workers {
			work := c.start()
			work() // warms pools and caches
			workers[i] = append(workers[i], work)
		}
	}
	for round := range s.rounds {
		for turn := range contenders {
			i := (turn + round) % len(contenders)
			s.sample(workers[i], &costs[i])
		}
	}
	return costs
}

func (s stopwatch) sample(workers []func() int, into *cost) {
	var before, after runtime.MemStats
	runtime.GC() // nobody pays for another's garbage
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
