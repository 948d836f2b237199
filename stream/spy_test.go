package stream_test

import (
	"net/http"
	"strings"
	"sync"
)

// spy records every use of a response.
type spy struct {
	mu               sync.Mutex
	header           http.Header
	writes           []string
	touches, flushes int
	failure          error
}

func newSpy() *spy { return &spy{header: http.Header{}} }

func (s *spy) touch(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.touches++
	change()
}

func (s *spy) Header() http.Header { s.touch(func() {}); return s.header }
func (s *spy) WriteHeader(int)     { s.touch(func() {}) }
func (s *spy) Flush()              { s.touch(func() { s.flushes++ }) }
func (s *spy) fail(err error)      { s.touch(func() { s.failure = err }) }

func (s *spy) Write(p []byte) (n int, err error) {
	s.touch(func() {
		err = s.failure
		if err == nil {
			s.writes, n = append(s.writes, string(p)), len(p)
		}
	})
	return n, err
}

func (s *spy) body() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.Join(s.writes, "")
}
