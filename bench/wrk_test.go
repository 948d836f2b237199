package main

import (
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"
)

func TestWrk_FiberDoesTheApplicationsWork(t *testing.T) {
	for _, s := range servedScenarios {
		if _, err := s.enter(framework{"fiber", fiberApplication}, small); err != nil {
			t.Errorf("%s: %v", s.work, err)
		}
	}
}

func TestWrk_WrksReportIsRead(t *testing.T) {
	const out = "    Latency   1.2ms  2ms  9ms  99.00%\n     90%  400.00us\n     99%  850.00us\n  9 requests in 1.00s\nRequests/sec:  12345.60\n"
	var l load
	if err := l.add([]byte(out)); err != nil || l.rates[0] != 12345.6 || l.tails[0] != 0.85 {
		t.Errorf("got %v and %v", l, err)
	}
	for _, bad := range []string{"", out + "Socket errors: read 1", strings.Replace(out, "850.00us", "soon", 1)} {
		if l.add([]byte(bad)) == nil {
			t.Errorf("%q was taken", bad)
		}
	}
}

func TestWrk_EveryServerTakesWrksRequestAndARefusalIsNoResult(t *testing.T) {
	if _, err := exec.LookPath("wrk"); err != nil {
		t.Skip("wrk is not installed")
	}
	var out strings.Builder
	r, create := report{&out, stopwatch{rounds: 1}}, scenarios[3]
	create.peers = append([]framework{fiberApp}, peers...)
	if err := r.compareServers(create, small, newWiring(small, io.Discard, nil)); err != nil || strings.Count(out.String(), " ms |") != len(create.frameworks()) {
		t.Errorf("got %v and %q", err, &out)
	}
	if _, err := r.load([]http.Handler{flightApplication(newWiring(small, io.Discard, nil))}, create.call, nil); err == nil {
		t.Error("unauthenticated requests were counted")
	}
}
