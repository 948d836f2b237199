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
		s.id = []string{randomID()}
	}
	return s.id
}

func randomID() string {
	var bits [8]byte
	var digits [16]byte
	binary.BigEndian.PutUint64(bits[:], rand.Uint64())
	hex.Encode(digits[:], bits[:])
	return string(digits[:])
}
