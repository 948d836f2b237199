// Command fanout measures stream.Hub beside a bare loop over channels: the memory that a subscriber takes,
// and the time from publishing an event until the last subscriber has it.
//
//	go run ./bench/fanout [-subscribers N] [-events N]
//
// Each subscriber has a goroutine and a stream.SSE, whose response only counts. So the figures are
// those of the fan-out alone; for connections, see bench/soak.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"time"

	"github.com/flight/flight/stream"
)

// fanout is what is measured. serve returns when its stream ends.
type fanout struct {
	serve   func(*stream.SSE) error
	publish func(stream.Event) error
}

var fanouts = map[string]func() fanout{"hub": hub, "channels": channels}

func hub() fanout {
	h := stream.NewHub()
	return fanout{
		serve:   func(events *stream.SSE) error { return h.Serve(events, "prices") },
		publish: func(event stream.Event) error { return h.Publish(context.Background(), "prices", event) },
	}
}

func main() {
	subscribers := flag.Int("subscribers", 10_000, "how many streams subscribe")
	events := flag.Int("events", 200, "how many events are timed, one after another")
	only := flag.String("only", "", "hub or channels")
	flag.Parse()
	build, chosen := fanouts[*only]
	if *subscribers < 1 || *events < 1 || flag.NArg() > 0 || !chosen && *only != "" {
		flag.Usage()
		os.Exit(2)
	}
	if !chosen {
		compare()
		return
	}
	r, err := measure(build(), *subscribers, *events)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%-8s  %d subscribers, %d bytes each; until the last has an event: median %v, 99th percentile %v\n", *only, *subscribers,
		r.bytesEach, r.times[len(r.times)/2].Round(10*time.Microsecond), r.times[len(r.times)*99/100].Round(10*time.Microsecond))
}

// compare gives each its own process, because the runtime reuses the memory of ended goroutines.
func compare() {
	for _, name := range []string{"hub", "channels"} {
		child := exec.Command(os.Args[0], append(os.Args[1:], "-only", name)...)
		child.Stdout, child.Stderr = os.Stdout, os.Stderr
		if err := child.Run(); err != nil {
			log.Fatal(err)
		}
	}
}
