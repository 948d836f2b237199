package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	serveIfChild()
	m.Run()
}

func small(faulty bool) map[string]part {
	return map[string]part{
		"mixed":   mixed{requests: 600, samples: 2, faulty: faulty},
		"streams": streams{count: 20, faulty: faulty},
		"stalls":  stalls{clients: 6, probes: 5, header: time.Second, stall: time.Second, faulty: faulty},
		"scaling": scaling{repeats: 1, faulty: faulty},
	}
}

func failures(t *testing.T, p part) error {
	t.Helper()
	t.Parallel()
	v, err := p.run(io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return errors.Join(v.failed...)
}

func TestSoak_ClaimsHoldAtSmallCounts(t *testing.T) {
	for name, p := range small(false) {
		t.Run(name, func(t *testing.T) {
			if err := failures(t, p); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestSoak_FaultyApplicationsAreCaught(t *testing.T) {
	wanted := map[string][]string{
		"mixed": {
			"heap has grown", "goroutines are left", "temporary files are left", "finish functions ran\n",
			"ran again", "late handlers saw foreign data", "tok-1x",
		},
		"streams": {"the shutdown failed", "20 streams were cut"},
		"stalls":  {"in the headers: 0 of 2", "in the body: 0 of 2", "not reading: 0 of 2"},
		"scaling": {"JSON: ten times the size"},
	}
	for name, p := range small(true) {
		t.Run(name, func(t *testing.T) {
			got := fmt.Sprint(failures(t, p))
			for _, want := range wanted[name] {
				if !strings.Contains(got, want) {
					t.Errorf("%q is not reported in:\n%s", want, got)
				}
			}
		})
	}
}

func TestSoak_WrongTimesAreCaught(t *testing.T) {
	v := &findings{}
	stall{limit: time.Second}.check(io.Discard, v, []time.Duration{time.Millisecond, time.Minute})
	checkLatency(io.Discard, v, []time.Duration{time.Millisecond}, []time.Duration{10 * time.Millisecond})
	for _, want := range []string{"dropped early", "dropped late", "held up"} {
		if got := fmt.Sprint(v.late); !strings.Contains(got, want) {
			t.Errorf("%q is not reported in %s", want, got)
		}
	}
}
