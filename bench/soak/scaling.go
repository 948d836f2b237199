package main

import (
	"fmt"
	"io"
	"time"
)

// scaling compares each load at its usual size with ten times that.
type scaling struct {
	repeats int
	faulty  bool
}

// steepest is the largest ratio that counts as linear. Linear growth gives 10, and quadratic 100.
const steepest = 25

type cost struct {
	time  time.Duration
	bytes int64
}

func (p scaling) run(out io.Writer) (*findings, error) {
	server, err := startChild(setup{Part: "scaling", Faulty: p.faulty})
	if err != nil {
		return nil, err
	}
	defer server.close()
	v := &findings{}
	fmt.Fprintf(out, "%-26s %5s %10s %10s %6s %9s %9s %6s\n", "load", "size", "time", "at 10x", "ratio", "bytes", "at 10x", "ratio")
	for _, l := range loads() {
		var costs [2]cost
		for i, size := range []int{l.usual, 10 * l.usual} {
			if costs[i], err = p.measure(server, l, size); err != nil {
				return nil, fmt.Errorf("%s at %d: %w", l.name, size, err)
			}
		}
		small, large := costs[0], costs[1]
		slower, heavier := float64(large.time)/float64(small.time), float64(large.bytes)/float64(small.bytes)
		fmt.Fprintf(out, "%-26s %5d %10v %10v %6.1f %9d %9d %6.1f\n", l.name, l.usual, small.time, large.time, slower, small.bytes, large.bytes, heavier)
		v.claim(heavier <= steepest, "%s: ten times the size takes %.0f times the memory", l.name, heavier)
		v.claimOnTime(slower <= steepest, "%s: ten times the size takes %.0f times the time", l.name, slower)
	}
	return v, nil
}

// measure returns the fastest request's time, which other jobs disturb least, and the mean of the bytes allocated.
func (p scaling) measure(server *child, l load, size int) (cost, error) {
	c, request := &client{endpoint: server.endpoint}, l.request(size)
	defer c.hangUp()
	before, err := server.ask(orderSample)
	if err != nil {
		return cost{}, err
	}
	for range p.repeats {
		_, body, err := c.exchange(request, l.status)
		if err != nil {
			return cost{}, err
		}
		if l.counts && body != fmt.Sprint(size) {
			return cost{}, fmt.Errorf("%s items were bound", body)
		}
	}
	after, err := server.ask(orderSample)
	return cost{after.Fastest, (after.Allocated - before.Allocated) / int64(p.repeats)}, err
}
