package server

import (
	"errors"
	"net"
	"os"
	"sync"
	"time"
)

// lazyReader sets a read deadline only when a read is there to meet it. net/http sets and clears
// several for each request, most with no read in between, and each costs an operation on a timer.
//
// While a read runs, the armed deadline is never later than the wanted one. It may be earlier:
// a read that then ends too soon is made again.
type lazyReader struct {
	net.Conn

	mu            sync.Mutex
	wanted, armed time.Time // zero for none
	expired       bool      // a read has met the armed one
	readers       int
}

func (r *lazyReader) SetReadDeadline(deadline time.Time) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.wanted = deadline; r.readers == 0 {
		return nil
	}
	return r.arm()
}

func (r *lazyReader) arm() error {
	if isSooner := !r.wanted.IsZero() && (r.armed.IsZero() || r.wanted.Before(r.armed)); !isSooner && !r.expired {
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
	_ = r.arm() // the read reports a closed connection
}

func (r *lazyReader) leave(err error) (tooSoon bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.readers--; err == nil || !errors.Is(err, os.ErrDeadlineExceeded) {
		return false
	}
	r.expired = true
	return r.wanted.IsZero() || time.Until(r.wanted) > 0
}
