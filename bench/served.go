package main

import (
	"fmt"
	"io"
	"net/http"
	"slices"
)

// served has wrk load the whole application, in each framework.
func (r report) served(t table) error {
	if !r.hasWrk() {
		return nil
	}
	r.servedHeading(fmt.Sprintf("The application over loopback: %s, %d routes", t.name, len(t.routes)))
	for _, s := range servedScenarios {
		s.peers = append([]framework{fiberApp}, s.peers...)
		if err := r.compareServers(s, t, newWiring(t, io.Discard, nil)); err != nil {
			return fmt.Errorf("%s: %w", s.work, err)
		}
	}
	return nil
}

func (r report) servedHeading(title string) {
	r.heading(title, "Work", "Framework", "Requests a second", "Over echo's", "99th percentile")
}

func (r report) compareServers(s scenario, t table, w wiring) error {
	var handlers []http.Handler
	frameworks := s.frameworks()
	for _, f := range frameworks {
		if _, err := s.enter(f, t); err != nil {
			return fmt.Errorf("%s %w", f.name, err)
		}
		handlers = append(handlers, f.build(w))
	}
	loads, err := r.load(handlers, s.call, s.call.request().Header)
	if err != nil {
		return err
	}
	echo := loads[slices.IndexFunc(frameworks, func(f framework) bool { return f.name == echoApp.name })]
	work := s.work
	for i, l := range loads {
		r.row(work, frameworks[i].name, l.rate(), times(ratio(l.rates, echo.rates)), fmt.Sprintf("%.1f ms", median(l.tails)))
		work = ""
	}
	return nil
}
