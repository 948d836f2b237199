package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
)

// application compares whole services: a route table, a log, CORS, a user, a transaction and a controller.
func (r report) application(t table) error {
	columns := []string{"Work", "Flight"}
	for _, peer := range frameworks[1:] {
		columns = append(columns, "Against "+peer.name)
	}
	r.heading(fmt.Sprintf("Application: %s, %d routes", t.name, len(t.routes)),
		append(columns, "Flight's allocations", "The fastest peer's")...)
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
	var contenders []contender
	cells := map[string]string{}
	for i, f := range s.frameworks {
		entry, err := s.enter(f, t)
		switch {
		case err == nil:
			contenders = append(contenders, entry)
		case i > 0 && errors.Is(err, errRefusal):
			cells[f.name] = err.Error()
		default:
			return fmt.Errorf("%s %w", f.name, err)
		}
	}
	r.slice *= garbageSpan
	costs := r.compare(contenders...)
	for i, peer := range contenders[1:] {
		cells[peer.name] = times(ratio(costs[0].nanoseconds, costs[i+1].nanoseconds))
	}
	row := []string{s.work, duration(costs[0])}
	for _, peer := range frameworks[1:] {
		row = append(row, cells[peer.name])
	}
	r.row(append(row, allocations(costs[0]), allocationsOfFastest(contenders[1:], costs[1:]))...)
	return nil
}

func allocationsOfFastest(peers []contender, costs []cost) string {
	if len(peers) == 0 {
		return ""
	}
	best := fastest(costs)
	return fmt.Sprintf("%s (%s)", allocations(costs[best]), peers[best].name)
}

// enter checks that a framework does the scenario's work, and only then makes it a contender.
func (s scenario) enter(f framework, t table) (entry contender, err error) {
	defer catchRefusal(&err)
	if err := newProbe(f, t, s.middlewares).verify(s, t); err != nil {
		return entry, err
	}
	return contender{f.name, func() func() worker {
		handler := f.build(newWiring(t, io.Discard, slices.Repeat([]httpMiddleware{passOn}, s.middlewares)))
		return func() worker { return caller(handler, s.call) }
	}}, nil
}

func passOn(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r) })
}

// caller restores its request each time, as a server would make a new one: otherwise a framework
// would find there what it had parsed or stored the time before.
func caller(handler http.Handler, c call) worker {
	w, fresh, r, body := &sink{http.Header{}}, c.request(), new(http.Request), new(rereadable)
	fresh.Body = http.NoBody
	if c.body != "" {
		fresh.Body = body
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
