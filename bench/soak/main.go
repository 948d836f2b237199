// Command soak puts an engine under load and faults on loopback, prints what it has measured,
// and exits with 1 if a claim fails.
//
//	go run ./bench/soak [-protocol http1|tls|http2] [-requests N] mixed|streams|stalls
//	go run ./bench/soak scaling
//
// The engine runs in a child process, so that the load generator's memory is not counted as its own.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"time"
)

// A part returns its findings, or an error if it could not measure.
type part interface {
	run(out io.Writer) (*findings, error)
}

const usage = `usage: soak [-protocol http1|tls|http2] [-requests N] mixed|streams|stalls
       soak scaling`

// choose returns nil for a command line that makes no sense.
func choose() part {
	name := flag.String("protocol", "http1", "what the clients speak: http1, tls (HTTP/1.1 over TLS) or http2 (over TLS)")
	requests := flag.Int("requests", 1_000_000, "how many requests mixed sends: at least 100, for every kind to occur")
	flag.Parse()
	over, known := protocols[*name]
	if !known || *requests < len(hundred) || flag.NArg() != 1 || flag.Arg(0) == "scaling" && over != overHTTP1 {
		return nil
	}
	return map[string]part{
		"mixed":   mixed{protocol: over, requests: *requests, samples: 10},
		"streams": streams{protocol: over, count: 5000},
		"stalls":  stalls{protocol: over, clients: 1000, probes: 2000, header: 4 * time.Second, stall: 5 * time.Second},
		"scaling": scaling{repeats: 30},
	}[flag.Arg(0)]
}

func main() {
	serveIfChild()
	chosen := choose()
	if chosen == nil {
		fmt.Fprintln(os.Stderr, usage)
		flag.PrintDefaults()
		os.Exit(2)
	}
	v, err := chosen.run(os.Stdout)
	if err == nil {
		err = errors.Join(append(v.failed, v.late...)...)
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "FAIL\n%v\n", err)
		os.Exit(1)
	}
	fmt.Println("ok")
}

// findings keeps claims about time apart, since a test on a busy machine cannot assert them.
type findings struct{ failed, late []error }

func (v *findings) claim(holds bool, format string, args ...any) {
	if !holds {
		v.failed = append(v.failed, fmt.Errorf(format, args...))
	}
}

func (v *findings) claimOnTime(holds bool, format string, args ...any) {
	if !holds {
		v.late = append(v.late, fmt.Errorf(format, args...))
	}
}
