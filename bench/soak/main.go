// Command soak puts an engine under load and faults on loopback, prints what it has measured,
// and exits with 1 if a claim fails.
//
//	go run ./bench/soak mixed|streams|stalls|scaling
//
// The engine runs in a child process, so that the load generator's memory is not counted as its own.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// A part gives its verdict, or an error if it could not measure.
type part interface {
	run(out io.Writer) (*verdict, error)
}

var parts = map[string]part{
	"mixed":   mixed{requests: 1_000_000, samples: 10},
	"streams": streams{count: 5000},
	"stalls":  stalls{clients: 1000, probes: 2000, header: 4 * time.Second, stall: 5 * time.Second},
	"scaling": scaling{repeats: 30},
}

func main() {
	serveIfChild()
	if len(os.Args) != 2 || parts[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: soak mixed|streams|stalls|scaling")
		os.Exit(2)
	}
	v, err := parts[os.Args[1]].run(os.Stdout)
	if err == nil {
		err = errors.Join(append(v.failed, v.late...)...)
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "FAIL\n%v\n", err)
		os.Exit(1)
	}
	fmt.Println("ok")
}

// verdict keeps claims about time apart, since a test on a busy machine cannot assert them.
type verdict struct{ failed, late []error }

func (v *verdict) claim(holds bool, format string, args ...any) {
	if !holds {
		v.failed = append(v.failed, fmt.Errorf(format, args...))
	}
}

func (v *verdict) claimOnTime(holds bool, format string, args ...any) {
	if !holds {
		v.late = append(v.late, fmt.Errorf(format, args...))
	}
}
