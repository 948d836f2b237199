package main

import (
	"fmt"
	"runtime"
)

// routing compares all routers on a table, with empty handlers.
func (r report) routing(t table) error {
	var contenders []contender
	var refusals [][]string
	for _, peer := range routers {
		entry, err := enter(peer, t, t, wordsAndNumbers)
		switch {
		case err == nil:
			contenders = append(contenders, entry)
		case peer.name == ours.name:
			return fmt.Errorf("%s %w", peer.name, err)
		default:
			refusals = append(refusals, []string{peer.name, err.Error(), "", "", ""})
		}
	}
	parallel := r.stopwatch
	parallel.workers = runtime.GOMAXPROCS(0)
	alone, together := r.compare(contenders...), parallel.compare(contenders...)

	r.heading(fmt.Sprintf("Routing: %s, %d routes", t.name, len(t.routes)),
		"Router", "Time", "Against "+contenders[1].name, "Allocations", fmt.Sprintf("The same on %d cores", parallel.workers))
	for i, c := range contenders {
		r.row(c.name, duration(alone[i]), times(ratio(alone[i].nanoseconds, alone[1].nanoseconds)),
			allocations(alone[i]), times(ratio(together[i].nanoseconds, together[1].nanoseconds)))
	}
	for _, refusal := range refusals {
		r.row(refusal...)
	}
	return nil
}
