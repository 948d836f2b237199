package exchange

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"regexp"
)

const requestIDHeader = "X-Request-Id"

var plainID = regexp.MustCompile(`^[\w.:=+/-]{1,100}$`)

// RequestID gives the id under which the request is logged.
func (x *Exchange) RequestID() string { return x.idHeader()[0] }

// idHeader gives the id as a header's values.
func (x *Exchange) idHeader() []string {
	x.end.use()
	s := x.shared
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.id != nil {
		return s.id
	}
	if sent := x.request.Header[requestIDHeader]; len(sent) > 0 && x.Client().Forwarded && plainID.MatchString(sent[0]) {
		s.id = []string{sent[0]}
	} else {
		s.id = s.ids.next()
	}
	return s.id
}

// randomIDs makes ids in batches, each of which takes two allocations. It outlasts a request, in the pool.
type randomIDs struct {
	unused []string
	size   int // of the last batch. It starts small, since not every request goes back to the pool.
}

const (
	idLength     = 16
	largestBatch = 32
)

func (r *randomIDs) next() []string {
	if len(r.unused) == 0 {
		r.refill()
	}
	id := r.unused[:1:1]
	r.unused = r.unused[1:]
	return id
}

func (r *randomIDs) refill() {
	r.size = min(2*r.size+1, largestBatch)
	digits := make([]byte, 0, largestBatch*idLength)
	for range r.size {
		digits = hex.AppendEncode(digits, binary.BigEndian.AppendUint64(make([]byte, 0, idLength/2), rand.Uint64()))
	}
	r.unused = make([]string, r.size)
	for i, text := 0, string(digits); i < r.size; i++ {
		r.unused[i] = text[i*idLength : (i+1)*idLength]
	}
}
