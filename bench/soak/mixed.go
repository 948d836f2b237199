package main

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// mixed sends good and bad requests in batches, and samples the server at rest after each.
type mixed struct {
	protocol          protocol
	requests, samples int
	faulty            bool
}

const (
	mixedClients = 32
	// heapSlack allows for the runtime's own tables. At full size it is about a byte a request.
	heapSlack = 1 << 20
)

type wrongAnswers struct {
	count atomic.Int64
	first error
}

func (m mixed) run(out io.Writer) (*findings, error) {
	server, err := startChild(setup{Part: "mixed", Protocol: m.protocol, Faulty: m.faulty})
	if err != nil {
		return nil, err
	}
	defer server.close()
	idle, err := server.idle("/plain/warm")
	if err != nil {
		return nil, err
	}
	v, wrong, began := &findings{}, &wrongAnswers{}, time.Now()
	var first, last sample
	for i := range m.samples {
		end := (i + 1) * m.requests / m.samples
		if err := sendBatch(server.endpoint, i*m.requests/m.samples, end, wrong); err != nil {
			return nil, err
		}
		if last, err = server.await(m.patience(), func(s sample) bool { return s.Goroutines <= idle.Goroutines }); err != nil {
			return nil, err
		}
		if i == 0 {
			first = last
		}
		fmt.Fprintf(out, "%8d requests: heap %5d KiB, %d goroutines, %d temporary files\n", end, last.Heap>>10, last.Goroutines, last.Files)
		v.claim(last.Heap-first.Heap <= heapSlack, "the heap has grown by %d KiB", (last.Heap-first.Heap)>>10)
		v.claim(last.Goroutines <= idle.Goroutines, "%d goroutines are left, of %d at first", last.Goroutines, idle.Goroutines)
		v.claim(last.Files == 0, "%d temporary files are left", last.Files)
	}
	for _, k := range kinds {
		fmt.Fprintf(out, "%3d%% %s\n", k.share, k.name)
	}
	fmt.Fprintf(out, "%d scoped services, %d finished, %d finished again\n", last.Begun, last.Finished, last.Repeated)
	fmt.Fprintf(out, "%d handlers outlived their answer, %d saw foreign data, %d held a finished service\n", last.Outlived, last.Confused, last.Bereft)
	fmt.Fprintf(out, "%d wrong answers, %v\n", wrong.count.Load(), time.Since(began).Round(time.Second))
	v.claim(last.Begun > 0 && last.Finished == last.Begun, "%d of %d finish functions ran", last.Finished, last.Begun)
	v.claim(last.Repeated == 0, "%d finish functions ran again", last.Repeated)
	v.claim(last.Bereft == 0, "%d late handlers held a finished service", last.Bereft)
	v.claim(last.Confused == 0, "%d late handlers saw foreign data", last.Confused)
	v.claim(wrong.first == nil, "%d wrong answers, first: %v", wrong.count.Load(), wrong.first)
	return v, nil
}

// patience is how long the server may take to come to rest, which a faulty one never does.
func (m mixed) patience() time.Duration {
	if m.faulty {
		return 0
	}
	return 10 * time.Second
}

// idle samples a server that has begun to serve, less the goroutines of the connection that has shown it.
func (c *child) idle(path string) (sample, error) {
	probes, closeAll, err := c.clients(1)
	if err != nil {
		return sample{}, err
	}
	defer closeAll()
	if _, _, err := probes[0].exchange(head("GET", path), 200); err != nil {
		return sample{}, err
	}
	s, err := c.ask(orderSample)
	s.Goroutines--
	if c.Protocol == overHTTP2 {
		s.Goroutines-- // A second one reads its frames.
	}
	return s, err
}

func sendBatch(server endpoint, from, to int, wrong *wrongAnswers) error {
	all, closeAll, err := server.clients(mixedClients)
	if err != nil {
		return err
	}
	defer closeAll()
	var clients sync.WaitGroup
	var taken atomic.Int64
	for _, c := range all {
		clients.Go(func() {
			for {
				n := from + int(taken.Add(1)) - 1
				if n >= to {
					return
				}
				if err := kindOf(n).send(c, tokenOf(n)); err != nil && wrong.count.Add(1) == 1 {
					wrong.first = fmt.Errorf("%s: %w", kindOf(n).name, err)
				}
			}
		})
	}
	clients.Wait()
	return nil
}
