package server

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"time"
)

type unguardedKey struct{}

// LacksStallDetection reports whether a request has come through a listener that does TLS itself. Such a connection cannot
// be wrapped to detect stalled writes, so the caller must guard each response instead.
func LacksStallDetection(ctx context.Context) bool { return ctx.Value(unguardedKey{}) != nil }

// baseKey holds the server's BaseContext in the contexts that are derived from it.
type baseKey struct{}

// HasBaseEnded reports whether the BaseContext of a request's server has ended. If so, a cancelled request does
// not mean that its client has left.
func HasBaseEnded(ctx context.Context) bool {
	base, ok := ctx.Value(baseKey{}).(context.Context)
	return ok && base.Err() != nil
}

// installHooks makes server report its connections to cs. Hooks that the server already has are still called.
func (cs *connections) installHooks(server *http.Server, stall time.Duration) {
	connState, connContext := server.ConnState, server.ConnContext
	server.ConnState = func(c net.Conn, state http.ConnState) {
		cs.onStateChange(c, state)
		if connState != nil {
			connState(c, state)
		}
	}
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context {
		if connContext != nil {
			ctx = connContext(ctx, c)
		}
		if unwrapConn(c) == nil {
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
	server.RegisterOnShutdown(cs.closeUnused) // By then, net/http starts no more requests.
	hasH2C := server.Protocols != nil && server.Protocols.UnencryptedHTTP2()
	if server.TLSConfig == nil && !hasH2C && server.HTTP2 == nil {
		// HTTP/2 can then only come from a listener that does TLS itself, whose connections are not wrapped.
		server.HTTP2 = &http.HTTP2Config{WriteByteTimeout: stall}
	}
}

// onStateChange records that a connection has been hijacked, or has begun its first request.
func (cs *connections) onStateChange(c net.Conn, state http.ConnState) {
	switch own := unwrapConn(c); {
	case state == http.StateHijacked && own == nil:
		cs.hijackedTLS.add(c)
	case state == http.StateHijacked:
		own.markHijacked()
	case state == http.StateActive && own != nil && !own.hasRequest.Load():
		own.hasRequest.Store(true)
	}
}

// unwrapConn returns the conn inside c, or nil if there is none. It looks through TLS, and through the wrapper
// that net/http uses for unencrypted HTTP/2.
func unwrapConn(c net.Conn) *conn {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	if plain, ok := c.(interface{ UnencryptedNetConn() net.Conn }); ok {
		c = plain.UnencryptedNetConn()
	}
	if secure, ok := c.(secureConn); ok {
		return secure.conn
	}
	own, _ := c.(*conn)
	return own
}
