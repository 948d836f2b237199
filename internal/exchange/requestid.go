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

// idHeader returns the id as a header's values.
func (x *Exchange) idHeader() (id []string) {
	x.gather(func(g *gathered) {
		if g.id == nil {
			g.id = []string{x.newRequestID()}
		}
		id = g.id
	})
	return id
}

func (x *Exchange) newRequestID() string {
	if sent := x.request.Header[requestIDHeader]; len(sent) > 0 && x.Client().Forwarded && plainID.MatchString(sent[0]) {
		return sent[0]
	}
	return randomID()
}

func randomID() string {
	var bits [8]byte
	var digits [16]byte
	binary.BigEndian.PutUint64(bits[:], rand.Uint64())
	hex.Encode(digits[:], bits[:])
	return string(digits[:])
}
