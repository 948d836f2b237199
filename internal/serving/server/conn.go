package server

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// listener returns connections that are counted, and that drop a client which has stopped reading.
type listener struct {
	net.Listener
	conns *connections
	stall time.Duration
	close func() error
}

func (l *listener) Close() error { return l.close() }

func (l *listener) Accept() (net.Conn, error) {
	inner, err := l.Listener.Accept()
	if _, isTLS := inner.(*tls.Conn); err != nil || isTLS {
		return inner, err // net/http must see a TLS connection as such
	}
	c := &conn{Conn: inner, conns: l.conns, stall: l.stall, accepted: time.Now()}
	l.conns.open.Store(c, nil)
	switch secure := inner.(type) {
	case *net.TCPConn, *net.UnixConn:
		c.Conn, c.socket = &lazyReader{Conn: inner}, inner
		c.tick()
	case connectionStater:
		return secureConn{c, secure}, nil
	}
	return c, nil
}

// connectionStater is a wrapped TLS connection from which net/http fills Request.TLS.
type connectionStater interface{ ConnectionState() tls.ConnectionState }

type secureConn struct {
	*conn
	connectionStater
}

// On a socket, conn uses the write deadline as a slow tick, not as a limit: a write that meets it looks
// whether anything has moved, and goes on. So an ordinary write neither reads the clock nor sets a timer.
//
// Any other connection may hide TLS, for which a missed deadline is final. It gets only deadlines that are meant.
type conn struct {
	net.Conn
	socket   net.Conn // nil if the listener's connection is no plain socket
	conns    *connections
	stall    time.Duration
	accepted time.Time
	answered atomic.Bool
	used     atomic.Bool // a request has arrived
	manual   atomic.Bool // someone has set a write deadline of their own, or has hijacked the connection
	hijacked atomic.Bool
	stalled  atomic.Bool // the client has been given up, so TLS need not wait to say farewell
	setting  sync.Mutex  // keeps a tick from replacing such a deadline
}

const ticksPerStall = 8

// handOver leaves all deadlines to the one who has hijacked the connection.
func (c *conn) handOver() {
	c.hijacked.Store(true)
	_ = c.SetWriteDeadline(time.Time{}) // the next write reports a closed connection
}

// tick sets the deadline that stands between writes.
func (c *conn) tick() {
	if c.socket == nil {
		c.arm(time.Time{})
	} else {
		c.arm(time.Now().Add(c.stall / ticksPerStall))
	}
}

func (c *conn) arm(deadline time.Time) {
	c.setting.Lock()
	defer c.setting.Unlock()
	if !c.manual.Load() {
		_ = c.Conn.SetWriteDeadline(deadline) // the next write reports a closed connection
	}
}

// progress follows one write that has met the tick.
type progress struct{ since time.Time }

func (c *conn) goesOn(p *progress, moved bool, err error) bool {
	if err == nil || !errors.Is(err, os.ErrDeadlineExceeded) || c.manual.Load() {
		return false
	}
	if moved || p.since.IsZero() {
		p.since = time.Now()
	}
	if time.Since(p.since) >= c.stall {
		c.stalled.Store(true)
		return false
	}
	c.tick()
	return true
}

func (c *conn) Write(p []byte) (written int, err error) {
	if !c.answered.Load() {
		c.answered.Store(true)
	}
	if c.stalled.Load() {
		return 0, os.ErrDeadlineExceeded
	}
	if c.socket == nil {
		return c.writeInPieces(p)
	}
	for state := (progress{}); ; {
		n, err := c.socket.Write(p[written:])
		if written += n; !c.goesOn(&state, n > 0, err) {
			return written, err
		}
	}
}

// writeInPieces gives each piece the whole stall time, so that a transfer which moves is not cut.
func (c *conn) writeInPieces(p []byte) (written int, err error) {
	defer c.tick()
	for piece := range slices.Chunk(p, 16<<10) {
		c.arm(time.Now().Add(c.stall))
		n, err := c.Conn.Write(piece)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

// ReadFrom keeps the kernel's way of sending files.
func (c *conn) ReadFrom(source io.Reader) (written int64, err error) {
	tcp, isTCP := c.socket.(*net.TCPConn)
	limited, _ := source.(*io.LimitedReader)
	if !isTCP || limited == nil {
		return io.Copy(struct{ io.Writer }{c}, source)
	}
	file, _ := limited.R.(*os.File)
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil { // it is no file, or a pipe
		return io.Copy(struct{ io.Writer }{c}, source)
	}
	for state, size := (progress{}), limited.N; ; {
		n, err := tcp.ReadFrom(limited)
		if written += n; !c.goesOn(&state, n > 0, err) {
			return written, err
		}
		// More may have been read than was written.
		if _, err := file.Seek(start+written, io.SeekStart); err != nil {
			return written, err
		}
		limited.N = size - written
	}
}

func (c *conn) SetWriteDeadline(deadline time.Time) error {
	if !deadline.IsZero() || c.hijacked.Load() {
		c.setting.Lock()
		defer c.setting.Unlock()
		c.manual.Store(true)
		return c.Conn.SetWriteDeadline(deadline)
	}
	if c.manual.Load() {
		c.manual.Store(false)
		c.tick()
	}
	return nil
}

func (c *conn) SetDeadline(deadline time.Time) error {
	return errors.Join(c.SetReadDeadline(deadline), c.SetWriteDeadline(deadline))
}

// NetConn returns the listener's own connection, as tls.Conn does.
func (c *conn) NetConn() net.Conn {
	if c.socket != nil {
		return c.socket
	}
	return c.Conn
}

// CloseWrite lets net/http get a refusal through to a client that is still sending.
func (c *conn) CloseWrite() error {
	if half, ok := c.NetConn().(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return nil
}

func (c *conn) Close() error {
	c.conns.open.Delete(c)
	return c.Conn.Close()
}
