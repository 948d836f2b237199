package exchange

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"regexp"
	"sync"

	"github.com/flight/flight/internal/common/logging"
)

const requestIDHeader = "X-Request-Id"

var plainID = regexp.MustCompile(`^[\w.:=+/-]{1,100}$`)

// RequestID returns the id under which the request is logged.
func (x *Exchange) RequestID() string { return x.idHeader()[0] }

// idHeader returns the id as a header's values.
func (x *Exchange) idHeader() []string {
	id, _ := x.identity(false)
	return id
}

// identity returns the request's id and its log fields, which may be nil unless they are needed.
// The outermost engine keeps both, so that the lines of all engines name one request.
func (x *Exchange) identity(needsFields bool) (id []string, fields *logging.Fields) {
	l := x.lifecycle()
	for l.parent != nil {
		l = l.parent
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.id == nil {
		l.id = x.newRequestID()
	}
	if l.logFields == nil && needsFields {
		l.logFields = logging.NewFields(l.id[0])
	}
	return l.id, l.logFields
}

func (x *Exchange) fields() *logging.Fields {
	_, fields := x.identity(true)
	return fields
}

// AddLogField adds a field to the lines of the request and of its listeners.
func (x *Exchange) AddLogField(key string, value any) { x.fields().Add(key, value) }

// carryLogFields lets the provided *slog.Logger find the request's fields in its context.
func (x *Exchange) carryLogFields() {
	x.setRequest(x.request.WithContext(x.fields().In(x.request.Context())))
}

func (x *Exchange) newRequestID() []string {
	if sent := x.request.Header[requestIDHeader]; len(sent) > 0 && x.Client().Forwarded && plainID.MatchString(sent[0]) {
		return []string{sent[0]}
	}
	return randomID()
}

// unusedIDs holds lists of ids. They are made many at a time, which saves most requests two allocations.
var unusedIDs = sync.Pool{New: func() any { return new([]string) }}

// randomID returns a new id, as a header's values.
func randomID() []string {
	unused := unusedIDs.Get().(*[]string)
	if len(*unused) == 0 {
		*unused = randomIDs()
	}
	id := (*unused)[:1:1]
	*unused = (*unused)[1:]
	unusedIDs.Put(unused)
	return id
}

func randomIDs() []string {
	const count, digits = 32, 16
	var bits [count * digits / 2]byte
	for i := range count {
		binary.BigEndian.PutUint64(bits[i*digits/2:], rand.Uint64())
	}
	var text [count * digits]byte
	hex.Encode(text[:], bits[:])
	all, ids := string(text[:]), make([]string, count)
	for i := range ids {
		ids[i] = all[i*digits:][:digits]
	}
	return ids
}
