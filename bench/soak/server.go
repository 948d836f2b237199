package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flight/flight"
)

// setup tells a child what to serve. A faulty application breaks its part's claims, to show that they are checked.
type setup struct {
	Part          string
	Protocol      protocol
	Faulty        bool
	Header, Stall time.Duration
}

type order string

const (
	orderSample order = "sample"
	orderStop   order = "stop"
)

// sample is the server's state after a garbage collection.
type sample struct {
	Heap, Stacks, Allocated int64
	Goroutines, Files       int

	Begun, Finished, Repeated int64 // scoped services
	Outlived, Confused        int64 // handlers that ran on after their answer, and those of them that saw foreign data
	Bereft                    int64 // and those whose service was finished under them

	Closed  map[string]time.Time // by the client's address
	GivenUp map[string]time.Time // the same for stalled requests, whose connection may stay open
	Fastest time.Duration        // of the requests since the last sample

	StopTook  time.Duration
	StopError string
}

// server is the child's application and what it records.
type server struct {
	setup
	app *flight.Engine

	begun, finished, repeated, outlived, confused, bereft atomic.Int64

	mu      sync.Mutex
	closed  map[string]time.Time
	givenUp map[string]time.Time
	fastest time.Duration
	leaked  [][]byte
}

var applications = map[string]func(*server){
	"mixed": (*server).mixedRoutes, "streams": (*server).streamRoutes,
	"stalls": (*server).stallRoutes, "scaling": (*server).scalingRoutes,
}

func serveIfChild() {
	encoded := os.Getenv(setupVariable)
	if encoded == "" {
		return
	}
	s := &server{app: flight.New(), closed: map[string]time.Time{}, givenUp: map[string]time.Time{}}
	err := json.Unmarshal([]byte(encoded), &s.setup)
	if err == nil {
		err = s.serve()
	}
	if !errors.Is(err, io.EOF) { // The parent has gone.
		fmt.Fprintln(os.Stderr, "server:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func (s *server) serve() (err error) {
	s.app.Config.Logger = s.app.Config.Logger.Output(io.Discard) // Lines are still formatted.
	applications[s.Part](s)
	var certificate []byte
	if s.Protocol != overHTTP1 {
		if certificate, err = s.useTLS(); err != nil {
			return err
		}
	}
	if err := s.app.Build(); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	if s.Part == "stalls" {
		listener = smallBuffers{listener}
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	served := make(chan error, 1)
	go func() { served <- s.app.Serve(ctx, listener) }()
	return s.obey(endpoint{listener.Addr().String(), s.Protocol, certificate}, func() error { stop(); return <-served })
}

func (s *server) obey(at endpoint, stop func() error) error {
	orders, answers := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	err := answers.Encode(at)
	for err == nil {
		var what order
		if err := orders.Decode(&what); err != nil {
			return err
		}
		var answer sample
		if what == orderStop {
			began := time.Now()
			if failure := stop(); failure != nil {
				answer.StopError = failure.Error()
			}
			answer.StopTook = time.Since(began)
		}
		if err = s.measure(&answer); err == nil {
			err = answers.Encode(answer)
		}
	}
	return err
}

func (s *server) measure(into *sample) error {
	runtime.GC()
	runtime.GC() // a sync.Pool lets go in the second
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	files, err := os.ReadDir(os.TempDir())
	into.Heap, into.Stacks, into.Allocated = int64(memory.HeapAlloc), int64(memory.StackInuse), int64(memory.TotalAlloc)
	into.Goroutines, into.Files = runtime.NumGoroutine(), len(files)
	into.Begun, into.Finished, into.Repeated = s.begun.Load(), s.finished.Load(), s.repeated.Load()
	into.Outlived, into.Confused, into.Bereft = s.outlived.Load(), s.confused.Load(), s.bereft.Load()

	s.mu.Lock()
	defer s.mu.Unlock()
	into.Closed, into.GivenUp = maps.Clone(s.closed), maps.Clone(s.givenUp)
	into.Fastest, s.fastest = s.fastest, 0
	return err
}

func (s *server) recordCloses(h *http.Server) {
	h.ConnState = func(c net.Conn, state http.ConnState) {
		if state == http.StateClosed {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.closed[c.RemoteAddr().String()] = time.Now()
		}
	}
}

// recordFastest times the engine alone, since the way over loopback would hide a match's growth.
func (s *server) recordFastest(h *http.Server) {
	h.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		s.app.ServeHTTP(w, r)
		took := time.Since(began)
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.fastest == 0 || took < s.fastest {
			s.fastest = took
		}
	})
}
