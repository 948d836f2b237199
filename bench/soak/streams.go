package main

import (
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/flight/flight/stream"
)

// streams holds event streams open, weighs them, and stops the server under them.
type streams struct {
	protocol protocol
	count    int
	faulty   bool
}

func (s *server) streamRoutes() {
	s.app.Get("/ping", func() string { return "pong" })
	s.app.Get("/events", func(events *stream.SSE) error {
		err := greet(events, "hello")
		if s.Faulty {
			time.Sleep(childLifetime)
		}
		return err
	})
	if s.Faulty {
		s.app.Config.ShutdownTimeout = time.Second
	}
}

// greet sends one event, and holds the stream open.
func greet(events *stream.SSE, data string) error {
	if err := events.Send(stream.Event{Data: data}); err != nil {
		return err
	}
	<-events.Context().Done()
	return nil
}

func (p streams) run(out io.Writer) (*findings, error) {
	server, err := startChild(setup{Part: "streams", Protocol: p.protocol, Faulty: p.faulty})
	if err != nil {
		return nil, err
	}
	defer server.close()
	idle, err := server.idle("/ping")
	if err != nil {
		return nil, err
	}
	clients, closeAll, err := server.clients(p.count)
	if err != nil {
		return nil, err
	}
	defer closeAll()
	responses := make([]*http.Response, p.count)
	for i, c := range clients {
		if responses[i], err = openStream(c, head("GET", "/events"), "hello"); err != nil {
			return nil, fmt.Errorf("stream %d: %w", i, err)
		}
	}
	open, err := server.ask(orderSample)
	if err != nil {
		return nil, err
	}
	stopped, err := server.ask(orderStop)
	if err != nil {
		return nil, err
	}
	cut := countCut(responses)
	each := func(grown int64) float64 { return float64(grown) / float64(p.count) }
	heap, stacks := each(open.Heap-idle.Heap)/1024, each(open.Stacks-idle.Stacks)/1024
	fmt.Fprintf(out, "%d streams, each %.1f KiB (heap %.1f, stacks %.1f) and %.1f goroutines\n",
		p.count, heap+stacks, heap, stacks, each(int64(open.Goroutines-idle.Goroutines)))
	fmt.Fprintf(out, "the shutdown took %v, and cut %d streams\n", stopped.StopTook.Round(time.Millisecond), cut)

	v := &findings{}
	v.claim(open.Goroutines >= p.count, "only %d goroutines ran, so the streams were not all open", open.Goroutines)
	v.claim(stopped.StopError == "", "the shutdown failed: %s", stopped.StopError)
	v.claim(cut == 0, "%d streams were cut, not ended", cut)
	v.claimOnTime(stopped.StopTook < p.stopLimit(), "the shutdown took %v", stopped.StopTook)
	return v, nil
}

// stopLimit allows for the second that net/http gives an HTTP/2 client to hang up after GOAWAY.
func (p streams) stopLimit() time.Duration {
	if p.protocol == overHTTP2 {
		return 2 * time.Second
	}
	return time.Second
}

func countCut(responses []*http.Response) (cut int) {
	for _, response := range responses {
		if _, err := io.Copy(io.Discard, response.Body); err != nil {
			cut++
		}
	}
	return cut
}
