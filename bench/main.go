// Bench measures Flight beside other routers, and prints Markdown tables of ratios.
//
//	go run ./bench [flags] [route file ...]
//
// A route file has lines such as "GET /users/@id". Without one, a table is generated.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/pprof"
	"strings"
	"time"

	"github.com/flight/flight/internal/calling/invoke"
)

var allParts = []string{"routing", "work", "input", "application", "streaming", "loopback", "served", "postgres"}

func main() {
	log.SetFlags(0)
	rounds := flag.Int("rounds", 33, "how many times each contender is measured")
	slice := flag.Duration("time", 15*time.Millisecond, "how long one measurement takes")
	parts := flag.String("only", strings.Join(allParts, ","), "the parts to run")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this file")
	flag.Parse()
	if *rounds < 1 {
		log.Fatal("-rounds must be 1 or more")
	}
	r := report{os.Stdout, stopwatch{rounds: *rounds, slice: *slice, workers: 1}}
	if err := profiled(*profile, func() error { return r.run(strings.Split(*parts, ","), flag.Args()) }); err != nil {
		log.Fatal(err)
	}
}

func (r report) run(parts, files []string) error {
	tables, err := readTables(files)
	if err != nil {
		return err
	}
	fmt.Fprintf(r.out, "%s, %s/%s, %d cores. Medians of %d rounds.\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), r.rounds)
	onEach := func(part func(table) error) (err error) {
		for _, t := range tables {
			err = errors.Join(err, part(t))
		}
		return err
	}
	for _, part := range parts {
		switch part {
		case "routing":
			err = onEach(r.routing)
		case "work": // These two parts measure a program that has not run flightgen.
			invoke.WithoutTypedCalls(func() { err = onEach(r.work) })
		case "input":
			invoke.WithoutTypedCalls(func() { err = r.binding() })
		case "application":
			err = onEach(r.application)
		case "streaming":
			err = r.streaming(1<<30, 10_000_000)
		case "loopback":
			err = r.loopback()
		case "served":
			err = onEach(r.served)
		case "postgres":
			err = onEach(r.onPostgres)
		default:
			err = fmt.Errorf("there is no part %q: choose among %s", part, strings.Join(allParts, ", "))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readTables(files []string) ([]table, error) {
	if len(files) == 0 {
		return []table{generatedTable()}, nil
	}
	var tables []table
	for _, file := range files {
		t, err := readTable(file)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

func profiled(file string, run func() error) error {
	if file == "" {
		return run()
	}
	out, err := os.Create(file)
	if err != nil {
		return err
	}
	if err := pprof.StartCPUProfile(out); err != nil {
		return errors.Join(err, out.Close())
	}
	err = run()
	pprof.StopCPUProfile()
	return errors.Join(err, out.Close())
}
