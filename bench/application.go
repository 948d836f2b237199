package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
)

// application compares whole services: a route table, a log, CORS, a user, a transaction and a controller.
func (r report) application(t table) error {
	r.heading(fmt.Sprintf("Application: %s, %d routes", t.name, len(t.routes)),
		"Work", "The fastest peer", "Its time", "Flight through reflect", "Flight generated", "Allocations: peer, reflect, generated")
	for _, s := range scenarios {
		if err := r.compareFrameworks(s, t); err != nil {
			return fmt.Errorf("%s: %w", s.work, err)
		}
	}
	return nil
}

// garbageSpan lengthens a turn until every contender pays for collecting its garbage. In a short one, the thriftiest never would.
const garbageSpan = 8

// compareFrameworks prints a scenario's row. A peer may refuse a table, but one that skips work is a mistake here.
func (r report) compareFrameworks(s scenario, t table) error {
	const generated, byReflect, firstPeer = 0, 1, 2
	var contenders []contender
	for i, f := range s.frameworks() {
		entry, err := s.enter(f, t)
		switch {
		case err == nil:
			contenders = append(contenders, entry)
		case i >= firstPeer && errors.Is(err, errRefusal):
			r.row(s.work, f.name, err.Error(), "", "", "")
		default:
			return fmt.Errorf("%s %w", f.name, err)
		}
	}
	if len(contenders) == firstPeer {
		return nil
	}
	r.slice *= garbageSpan
	costs := r.compare(contenders...)
	best := firstPeer + fastest(costs[firstPeer:])
	against := func(way int) string { return times(ratio(costs[way].nanoseconds, costs[best].nanoseconds)) }
	counts := []string{allocations(costs[best]), allocations(costs[byReflect]), allocations(costs[generated])}
	r.row(s.work, contenders[best].name, duration(costs[best]), against(byReflect), against(generated), strings.Join(counts, ", "))
	return nil
}

// enter checks that a framework does the scenario's work, and only then makes it a contender.
func (s scenario) enter(f framework, t table) (entry contender, err error) {
	defer catchRefusal(&err)
	if err := newProbe(f, t, s.middlewares).verify(s, t); err != nil {
		return entry, err
	}
	return contender{f.name, func() func() worker {
		handler := f.build(newWiring(t, io.Discard, slices.Repeat([]httpMiddleware{passOn}, s.middlewares)))
		return func() worker { return s.caller(handler) }
	}}, nil
}

func passOn(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r) })
}

// neverCancelled could end, but its cancel function is dropped.
var neverCancelled, _ = context.WithCancel(context.Background())

// caller restores its request each time, as a server would make a new one: otherwise a framework
// would find there what it had parsed or stored the time before.
func (s scenario) caller(handler http.Handler) worker {
	c := s.call
	w, fresh, r, body := &sink{http.Header{}}, c.request(), new(http.Request), new(rereadable)
	fresh.Body = http.NoBody
	if c.body != "" {
		fresh.Body = body
	}
	if s.cancellable {
		fresh = fresh.WithContext(neverCancelled)
	}
	return func() int {
		const batch = 20
		for range batch {
			*r = *fresh
			body.Reset(c.body)
			handler.ServeHTTP(w, r)
			clear(w.header)
		}
		return batch
	}
}
