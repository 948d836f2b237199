package server

import (
	"errors"
	"net"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

// The clock is synctest's, so the times are exact and nothing waits.
func TestLazyReader_ActsLikeRealDeadline(t *testing.T) {
	const never = -1
	for name, c := range map[string]struct{ before, during, endsAfter time.Duration }{
		"kept":         {5 * time.Second, 0, 5 * time.Second},
		"brought near": {5 * time.Second, 2 * time.Second, 2 * time.Second},
		"put off":      {5 * time.Second, 9 * time.Second, 9 * time.Second},
		"cleared":      {5 * time.Second, never, time.Minute},
		"set late":     {never, 3 * time.Second, 3 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			near, far := net.Pipe()
			r := &lazyReader{Conn: near}
			for range 2 { // The second read starts from an expired deadline.
				began := time.Now()
				set := func(after time.Duration) {
					if after == never {
						_ = r.SetReadDeadline(time.Time{})
					} else if after > 0 {
						_ = r.SetReadDeadline(began.Add(after))
					}
				}
				set(c.before)
				time.AfterFunc(time.Second, func() { set(c.during) })
				data := time.AfterFunc(time.Minute, func() { _, _ = far.Write([]byte("x")) })
				_, err := r.Read(make([]byte, 1))
				data.Stop()
				if took := time.Since(began); took != c.endsAfter || errors.Is(err, os.ErrDeadlineExceeded) != (took < time.Minute) {
					t.Errorf("%s: the read ended after %v with %v, want %v", name, took, err, c.endsAfter)
				}
			}
		})
	}
}
