// Package server runs HTTP servers and stops them gracefully.
package server

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Group is the servers of one application. They stop together, once.
type Group struct {
	draining atomic.Bool
	stopping context.Context
	begin    context.CancelFunc
	closed   context.Context
	close    context.CancelFunc
	busy     atomic.Int64
	stall    atomic.Int64
	conns    connections

	mu      sync.Mutex
	members []member
}

type member struct {
	server   *http.Server
	listener net.Listener
}

// NewGroup makes a group without servers.
func NewGroup() *Group {
	group := &Group{}
	group.stopping, group.begin = context.WithCancel(context.Background())
	group.closed, group.close = context.WithCancel(context.Background())
	return group
}

// Stall is how long a client may hold a transfer up. It is zero until the group serves, since the
// deadlines of a server of the user's own are the user's to set.
func (g *Group) Stall() time.Duration { return time.Duration(g.stall.Load()) }

// Closed ends when the group no longer waits for any request.
func (g *Group) Closed() context.Context { return g.closed }

// Draining reports whether a stop has been asked for.
func (g *Group) Draining() bool { return g.draining.Load() }

// Drain says that a stop has been asked for. Requests are still served.
func (g *Group) Drain() { g.draining.Store(true) }

// Stopping ends when the group takes no more connections.
func (g *Group) Stopping() context.Context { return g.stopping }

// BeginStop ends Stopping, and leaves the rest to Stop.
func (g *Group) BeginStop() {
	g.Drain()
	g.begin()
}

// Enter makes Stop wait for a Leave, whichever server the work has come through.
func (g *Group) Enter() { g.busy.Add(1) }

// Leave ends what Enter began.
func (g *Group) Leave() { g.busy.Add(-1) }

// Serve serves, with TLS if the server has a TLSConfig, until the group begins to stop. Then it returns nil.
// A client that reads nothing for the stall time is dropped.
func (g *Group) Serve(server *http.Server, inner net.Listener, stall time.Duration) (err error) {
	guarded := &listener{Listener: inner, conns: &g.conns, stall: stall, close: sync.OnceValue(inner.Close)}
	defer guarded.Close()
	g.stall.Store(int64(stall))
	g.conns.watch(server, stall)
	if !g.add(member{server, guarded}) {
		return nil
	}
	if server.TLSConfig != nil {
		err = server.ServeTLS(guarded, "", "")
	} else {
		err = server.Serve(guarded)
	}
	if g.stopping.Err() != nil {
		return nil
	}
	return err
}

func (g *Group) add(m member) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.stopping.Err() != nil {
		return false
	}
	g.members = append(g.members, m)
	return true
}

// closeListeners returns the members, to which none is added any more.
func (g *Group) closeListeners() []member {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.BeginStop()
	for _, m := range g.members {
		_ = m.listener.Close() // it is of no more use either way
	}
	return slices.Clone(g.members)
}

// Stop takes no more connections, and waits for running requests and hijacked connections.
// When ctx ends first, it closes all connections and returns an error.
func (g *Group) Stop(ctx context.Context) error {
	members := g.closeListeners()
	// net/http drops a request that arrives during its Shutdown, so those already on their way go first.
	_ = poll(ctx, func() bool { return !g.conns.awaitsFirstRequest() })

	errs := make([]error, len(members))
	var stops sync.WaitGroup
	for i, m := range members {
		stops.Go(func() { errs[i] = m.server.Shutdown(ctx) })
	}
	stops.Wait()
	err := poll(ctx, func() bool { return g.busy.Load() == 0 && g.conns.isEmpty() })
	if err == nil && (ctx.Err() == nil || !errors.Is(errors.Join(errs...), ctx.Err())) {
		return nil
	}
	g.Close()
	return fmt.Errorf("the graceful stop ran out of time, and connections were closed: %w", ctx.Err())
}

// Close ends all connections at once.
func (g *Group) Close() {
	for _, m := range g.closeListeners() {
		_ = m.server.Close() // it can fail only on the listener, which is closed
	}
	g.conns.closeAll()
	g.close()
}

// poll spares the requests any signalling: for them, leaving is one atomic operation.
func poll(ctx context.Context, done func() bool) error {
	for !done() {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(2 * time.Millisecond):
		}
	}
	return nil
}
