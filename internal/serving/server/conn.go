package server

// This file drops clients that have stopped reading, without limiting how long a whole response may take.
//
// Setting a deadline before every write would cost a clock read and a timer update. So on a plain socket, conn
// uses the write deadline as a periodic tick, an eighth of the stall time ahead. When a write times out, conn
// checks whether any bytes were sent, sets the next tick, and resumes the write. It fails only once nothing has
// been sent for the whole stall time. An ordinary write neither reads the clock nor sets a timer.
//
// Any other kind of connection may have TLS inside it, which cannot resume a write after a timeout. There, conn
// writes in pieces, and gives each piece the whole stall time as a real deadline.
//
// Both methods are off while the user has set a write deadline, and after the connection is hijacked.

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

// listener wraps each connection that it accepts in a conn, except for a *tls.Conn.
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
		return inner, err // A *tls.Conn stays unwrapped, because net/http checks for that type.
	}
	c := &conn{Conn: inner, conns: l.conns, stall: l.stall, accepted: time.Now()}
	l.conns.open.Store(c, nil)
	switch secure := inner.(type) {
	case *net.TCPConn, *net.UnixConn:
		c.Conn = &lazyReader{Conn: inner}
		c.socket = inner
		c.tick()
	case connectionStater:
		return secureConn{c, secure}, nil
	}
	return c, nil
}

// connectionStater is a wrapped TLS connection from which net/http fills Request.TLS.
type connectionStater interface{ ConnectionState() tls.ConnectionState }

// secureConn is a conn that keeps the ConnectionState method of the connection that it wraps.
type secureConn struct {
	*conn
	connectionStater
}

// conn is a connection whose writes fail once the client has read nothing for the stall time.
type conn struct {
	net.Conn
	socket       net.Conn // the TCP or Unix connection, or nil if the listener returned another kind
	conns        *connections
	stall        time.Duration
	accepted     time.Time
	hasWritten   atomic.Bool // Write has been called.
	hasRequest   atomic.Bool // A request has begun to arrive.
	userDeadline atomic.Bool // The user has set a write deadline, or has hijacked the connection.
	hijacked     atomic.Bool
	stalled      atomic.Bool // The client has stalled. Later writes, such as TLS's closing alert, fail at once.
	// deadlineMu is held while the write deadline is set, so that a tick cannot replace the user's deadline.
	deadlineMu sync.Mutex
}

const ticksPerStall = 8

// markHijacked clears the write deadline, and leaves all later deadlines to the code that has hijacked the
// connection.
func (c *conn) markHijacked() {
	c.hijacked.Store(true)
	_ = c.SetWriteDeadline(time.Time{}) // If the connection is closed, the next write reports it.
}

// tick sets the deadline that applies between writes: the next tick on a plain socket, and otherwise none.
func (c *conn) tick() {
	if c.socket == nil {
		c.arm(time.Time{})
	} else {
		c.arm(time.Now().Add(c.stall / ticksPerStall))
	}
}

// arm sets the write deadline, unless the user has taken control of it.
func (c *conn) arm(deadline time.Time) {
	c.deadlineMu.Lock()
	defer c.deadlineMu.Unlock()
	if !c.userDeadline.Load() {
		_ = c.Conn.SetWriteDeadline(deadline) // If the connection is closed, the next write reports it.
	}
}

// progress records when a blocked write was last seen to send bytes, or else when it first timed out.
type progress struct{ since time.Time }

// shouldResume reports whether a write that returned err was only interrupted by a tick, and if so sets the next
// tick. The moved argument says whether the write sent any bytes.
func (c *conn) shouldResume(p *progress, moved bool, err error) bool {
	if err == nil || !errors.Is(err, os.ErrDeadlineExceeded) || c.userDeadline.Load() {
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
	if !c.hasWritten.Load() {
		c.hasWritten.Store(true)
	}
	if c.stalled.Load() {
		return 0, os.ErrDeadlineExceeded
	}
	if c.socket == nil {
		return c.writeInPieces(p)
	}
	var state progress
	for {
		n, err := c.socket.Write(p[written:])
		written += n
		if !c.shouldResume(&state, n > 0, err) {
			return written, err
		}
	}
}

// writeInPieces allows each piece of p the whole stall time, so that a slow but steady transfer does not time out.
func (c *conn) writeInPieces(p []byte) (written int, err error) {
	defer c.tick()
	for piece := range slices.Chunk(p, 16<<10) {
		c.arm(time.Now().Add(c.stall))
		n, err := c.Conn.Write(piece)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

// ReadFrom passes a file on to the TCP connection, so that it can still use sendfile. Any other source is copied
// through Write.
func (c *conn) ReadFrom(source io.Reader) (written int64, err error) {
	tcp, isTCP := c.socket.(*net.TCPConn)
	limited, _ := source.(*io.LimitedReader)
	if !isTCP || limited == nil {
		return io.Copy(struct{ io.Writer }{c}, source)
	}
	file, _ := limited.R.(*os.File)
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil { // The source is not a file, or it is a pipe.
		return io.Copy(struct{ io.Writer }{c}, source)
	}
	var state progress
	size := limited.N
	for {
		n, err := tcp.ReadFrom(limited)
		written += n
		if !c.shouldResume(&state, n > 0, err) {
			return written, err
		}
		// More may have been read than was written, so go back to the first byte that was not sent.
		if _, err := file.Seek(start+written, io.SeekStart); err != nil {
			return written, err
		}
		limited.N = size - written
	}
}

// SetWriteDeadline sets a deadline of the user's, which turns stall detection off. The zero time turns it on
// again, unless the connection is hijacked.
func (c *conn) SetWriteDeadline(deadline time.Time) error {
	if !deadline.IsZero() || c.hijacked.Load() {
		c.deadlineMu.Lock()
		defer c.deadlineMu.Unlock()
		c.userDeadline.Store(true)
		return c.Conn.SetWriteDeadline(deadline)
	}
	if c.userDeadline.Load() {
		c.userDeadline.Store(false)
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

// CloseWrite half-closes the connection. With it, net/http gets an error response through to a client that is
// still sending.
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
