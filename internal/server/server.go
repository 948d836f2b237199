// Package server runs HTTP servers and stops them gracefully.
package server

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// Group is the servers of one application. They stop together, once.
type Group struct {
	mu       sync.Mutex
	servers  []*http.Server
	stopping context.Context
	begin    context.CancelFunc
	busy     atomic.Int64
}

// NewGroup makes a group without servers.
func NewGroup() *Group {
	group := &Group{}
	group.stopping, group.begin = context.WithCancel(context.Background())
	return group
}

// Stopping ends as soon as the stop begins.
func (g *Group) Stopping() context.Context { return g.stopping }

// BeginStop ends Stopping, and leaves the rest to Stop.
func (g *Group) BeginStop() { g.begin() }

// Enter makes Stop wait for a Leave, whichever server the work has come through.
func (g *Group) Enter() { g.busy.Add(1) }

// Leave ends what Enter began.
func (g *Group) Leave() { g.busy.Add(-1) }

// Serve serves until the group begins to stop, and then returns nil.
func (g *Group) Serve(server *http.Server, listener net.Listener) error {
	if !g.add(server) {
		return listener.Close()
	}
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (g *Group) add(server *http.Server) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.stopping.Err() != nil {
		return false
	}
	g.servers = append(g.servers, server)
	return true
}

// Stop takes no more connections and waits for running requests. When ctx ends first,
// it closes their connections and returns an error.
func (g *Group) Stop(ctx context.Context) error {
	g.mu.Lock()
	g.begin()
	servers := g.servers
	g.mu.Unlock()

	errs := make([]error, len(servers))
	var stops sync.WaitGroup
	for i, server := range servers {
		stops.Go(func() {
			if err := server.Shutdown(ctx); err != nil {
				errs[i] = errors.Join(fmt.Errorf("the graceful stop ran out of time, and connections were closed: %w", err), server.Close())
			}
		})
	}
	stops.Wait()
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return g.awaitIdle(ctx)
}

// awaitIdle polls, so that Leave stays one atomic operation.
func (g *Group) awaitIdle(ctx context.Context) error {
	for g.busy.Load() > 0 {
		select {
		case <-ctx.Done():
			return fmt.Errorf("the graceful stop ran out of time with requests still running: %w", ctx.Err())
		case <-time.After(2 * time.Millisecond):
		}
	}
	return nil
}
