// Package server runs HTTP servers, drops clients that have stopped reading, and shuts down gracefully.
//
// A [Group] holds the servers of one application. [Group.Serve] wraps the listener, so that the group tracks each
// connection and can time out stalled writes (see conn.go). Shutdown has these stages:
//
//  1. [Group.Drain] makes [Group.Draining] report true, so that health checks can fail. Serving goes on.
//  2. [Group.BeginStop] cancels [Group.Stopping], so that long-lived responses can end.
//  3. [Group.Stop] closes the listeners, and waits for requests and hijacked connections.
//  4. If the time runs out, [Group.Close] closes all connections, and cancels [Group.Closed].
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

// Group holds the servers of one application. They shut down together, and cannot be restarted.
type Group struct {
	draining       atomic.Bool
	stopping       context.Context
	cancelStopping context.CancelFunc
	closed         context.Context
	cancelClosed   context.CancelFunc
	busy           atomic.Int64 // the number of calls of Enter that have had no Leave yet
	stall          atomic.Int64 // the time.Duration that Stall returns
	conns          connections

	mu      sync.Mutex // It guards members.
	members []member
}

type member struct {
	server   *http.Server
	listener net.Listener
}

// NewGroup returns a group without servers.
func NewGroup() *Group {
	group := &Group{}
	group.stopping, group.cancelStopping = context.WithCancel(context.Background())
	group.closed, group.cancelClosed = context.WithCancel(context.Background())
	return group
}

// Stall returns how long a client may hold up a transfer. It is zero until Serve is called, because users who run
// their own http.Server set their own deadlines.
func (g *Group) Stall() time.Duration { return time.Duration(g.stall.Load()) }

// Closed returns a context that is cancelled when Close has closed all connections.
func (g *Group) Closed() context.Context { return g.closed }

// Draining reports whether shutdown has been requested.
func (g *Group) Draining() bool { return g.draining.Load() }

// Drain records that shutdown has been requested. Requests are still served.
func (g *Group) Drain() { g.draining.Store(true) }

// Stopping returns a context that is cancelled when the group begins to stop, just before it closes its listeners.
func (g *Group) Stopping() context.Context { return g.stopping }

// BeginStop cancels the Stopping context. It leaves the listeners open until Stop or Close.
func (g *Group) BeginStop() {
	g.Drain()
	g.cancelStopping()
}

// Enter makes Stop wait for a matching Leave. It lets shutdown wait for work that has not come through one of the
// group's servers.
func (g *Group) Enter() { g.busy.Add(1) }

// Leave ends what Enter began.
func (g *Group) Leave() { g.busy.Add(-1) }

// Serve runs server on the listener, with TLS if the server has a TLSConfig. It returns nil when the group shuts
// down. A client that reads nothing for the stall time is dropped.
func (g *Group) Serve(server *http.Server, inner net.Listener, stall time.Duration) (err error) {
	guarded := &listener{Listener: inner, conns: &g.conns, stall: stall, close: sync.OnceValue(inner.Close)}
	defer guarded.Close()
	g.stall.Store(int64(stall))
	g.conns.installHooks(server, stall)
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

// add adds a server to the group. It reports false if the group has begun to stop.
func (g *Group) add(m member) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.stopping.Err() != nil {
		return false
	}
	g.members = append(g.members, m)
	return true
}

// closeListeners closes all listeners, and returns the members. No member can be added afterwards.
func (g *Group) closeListeners() []member {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.BeginStop()
	for _, m := range g.members {
		_ = m.listener.Close() // The listener is not used again, even if this fails.
	}
	return slices.Clone(g.members)
}

// Stop closes the listeners, and waits for running requests and hijacked connections. If ctx ends first, it closes
// all connections and returns an error.
func (g *Group) Stop(ctx context.Context) error {
	members := g.closeListeners()
	// During its Shutdown, net/http drops any request that it has not read yet.
	// So connections that were just accepted get a moment to send theirs.
	_ = poll(ctx, func() bool { return !g.conns.awaitsFirstRequest() })

	errs := make([]error, len(members))
	var stops sync.WaitGroup
	for i, m := range members {
		stops.Go(func() { errs[i] = m.server.Shutdown(ctx) })
	}
	stops.Wait()
	err := poll(ctx, func() bool { return g.busy.Load() == 0 && g.conns.isEmpty() })
	serverTimedOut := ctx.Err() != nil && errors.Is(errors.Join(errs...), ctx.Err())
	if err == nil && !serverTimedOut {
		return nil
	}
	g.Close()
	return fmt.Errorf("the graceful shutdown ran out of time, and connections were closed: %w", ctx.Err())
}

// Close closes all listeners and connections at once.
func (g *Group) Close() {
	for _, m := range g.closeListeners() {
		_ = m.server.Close() // It can fail only in closing the listener, which is already closed.
	}
	g.conns.closeAll()
	g.cancelClosed()
}

// poll waits until done reports true, or ctx ends. Polling keeps the cost away from requests: they need not signal
// anyone, so Leave is one atomic operation.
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
