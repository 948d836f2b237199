package server

import (
	"errors"
	"net"
	"os"
	"sync"
	"time"
)

// lazyReader delays setting a read deadline until there is a read that it applies to. For each request,
// net/http sets and clears several deadlines, most with no read in between, and each costs a timer update.
//
// While a read runs, the deadline on the connection (armed) is never later than the one that the caller
// has set (wanted). It may be earlier. A read that times out too soon for that reason is retried.
type lazyReader struct {
	net.Conn

	mu            sync.Mutex // It guards the fields below.
	wanted, armed time.Time  // The zero time means no deadline.
	expired       bool       // whether a read has timed out on the armed deadline
	readers       int        // the number of reads in progress
}

func (r *lazyReader) SetReadDeadline(deadline time.Time) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.wanted = deadline
	if r.readers == 0 {
		return nil
	}
	return r.arm()
}

// arm sets the wanted deadline on the connection if it is sooner than the armed one, or if that has expired. The
// caller must hold r.mu.
func (r *lazyReader) arm() error {
	isSooner := !r.wanted.IsZero() && (r.armed.IsZero() || r.wanted.Before(r.armed))
	if !isSooner && !r.expired {
		return nil
	}
	r.armed, r.expired = r.wanted, false
	return r.Conn.SetReadDeadline(r.wanted)
}

func (r *lazyReader) Read(p []byte) (int, error) {
	for {
		r.enter()
		n, err := r.Conn.Read(p)
		if tooSoon := r.leave(err); !tooSoon {
			return n, err
		}
		if n > 0 {
			return n, nil
		}
	}
}

func (r *lazyReader) enter() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.readers++
	_ = r.arm() // If the connection is closed, the read reports it.
}

// leave ends a read, and reports whether it timed out before the wanted deadline.
func (r *lazyReader) leave(err error) (tooSoon bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.readers--
	if err == nil || !errors.Is(err, os.ErrDeadlineExceeded) {
		return false
	}
	r.expired = true
	return r.wanted.IsZero() || time.Until(r.wanted) > 0
}
