package server

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"time"
)

type unguardedKey struct{}

// IsUnguarded reports whether a request has come through a listener that speaks TLS itself.
// Nothing can be put beneath such a connection, so its responses need a guard of their own.
func IsUnguarded(ctx context.Context) bool { return ctx.Value(unguardedKey{}) != nil }

// baseKey holds the server's BaseContext in the contexts that are derived from it.
type baseKey struct{}

// HasBaseEnded reports whether a request's context has ended with the BaseContext of its server, and not for its client.
func HasBaseEnded(ctx context.Context) bool {
	base, ok := ctx.Value(baseKey{}).(context.Context)
	return ok && base.Err() != nil
}

// watch follows a server's connections, and keeps the hooks that it has already.
func (cs *connections) watch(server *http.Server, stall time.Duration) {
	connState, connContext := server.ConnState, server.ConnContext
	server.ConnState = func(c net.Conn, state http.ConnState) {
		cs.note(c, state)
		if connState != nil {
			connState(c, state)
		}
	}
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context {
		if connContext != nil {
			ctx = connContext(ctx, c)
		}
		if guardOf(c) == nil {
			ctx = context.WithValue(ctx, unguardedKey{}, true)
		}
		return ctx
	}
	if baseContext := server.BaseContext; baseContext != nil {
		server.BaseContext = func(l net.Listener) context.Context {
			base := baseContext(l)
			return context.WithValue(base, baseKey{}, base)
		}
	}
	server.RegisterOnShutdown(cs.closeUnused) // by then net/http starts no more requests
	hasH2C := server.Protocols != nil && server.Protocols.UnencryptedHTTP2()
	if server.TLSConfig == nil && !hasH2C && server.HTTP2 == nil { // HTTP/2 can only come unguarded
		server.HTTP2 = &http.HTTP2Config{WriteByteTimeout: stall}
	}
}

func (cs *connections) note(c net.Conn, state http.ConnState) {
	switch guard := guardOf(c); {
	case state == http.StateHijacked && guard == nil:
		cs.foreign.add(c)
	case state == http.StateHijacked:
		guard.handOver()
	case state == http.StateActive && guard != nil && !guard.used.Load():
		guard.used.Store(true)
	}
}

// guardOf looks beneath TLS, and beneath what net/http wraps around a connection for HTTP/2 without it.
func guardOf(c net.Conn) *conn {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	if plain, ok := c.(interface{ UnencryptedNetConn() net.Conn }); ok {
		c = plain.UnencryptedNetConn()
	}
	if secure, ok := c.(secureConn); ok {
		return secure.conn
	}
	guard, _ := c.(*conn)
	return guard
}
