package bind

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/flight/flight/internal/output/problem"
)

// maxFieldErrors keeps the response to a huge bad body small.
const maxFieldErrors = 100

// decoder holds the state of binding one request: the position that is being read, and the errors so far. A bad field
// does not stop the reading, so that the client learns of many at once. Only fatalErr does. Decoders are pooled, and
// each is used by one goroutine.
type decoder struct {
	source      Source
	path        []pathStep
	fieldErrors []problem.Field
	// numbers holds, by the name of a list, the indexes that the client wrote where they differ from the positions.
	// For a[3]=x&a[7]=y it has {3, 7} under "a", so that an error about the second item can name a[7].
	numbers map[string][]int

	refusesUnknown bool
	isMalformed    bool  // Some value could not be read, which makes the status 400 and not 422.
	jsonFileBudget int64 // the bytes of JSON that may still be read from uploaded files
	fatalErr       error // an error that ends the reading, and is not about one field

	// The remaining fields serve limits.go.
	validator     *ruleValidator
	rootLimits    *limits
	memoryLimit   int64
	allocated     int64
	sampledErrors int
	readsAll      bool // No list or map may be truncated because of its max rule or of sampling.
	isTruncated   bool // Some list or map lacks items that were sent.
}

// pathStep is one step on the way to a value: a member's name or, if that is empty, an index in a list. Steps are
// joined into a name only when one is needed.
type pathStep struct {
	name   string
	index  int
	limits *limits
}

var decoderPool = sync.Pool{New: func() any { return new(decoder) }}

func newDecoder() *decoder { return decoderPool.Get().(*decoder) }

// release returns d to the pool. It keeps only the path's capacity, since an error may still refer to fieldErrors.
func (d *decoder) release() {
	clear(d.path[:cap(d.path)])
	*d = decoder{path: d.path[:0]}
	decoderPool.Put(d)
}

func (d *decoder) push(s pathStep) { d.path = append(d.path, s) }
func (d *decoder) pop()            { d.path = d.path[:len(d.path)-1] }

// fail records that the current value could not be read.
func (d *decoder) fail(message string) {
	d.isMalformed = true
	if len(d.fieldErrors) < maxFieldErrors {
		d.add(problem.Field{Field: d.currentName(), In: d.source.In(), Message: message})
	}
}

// currentName returns the name of the value that is being read, such as items[2].price.
func (d *decoder) currentName() string {
	var name strings.Builder
	for _, s := range d.path {
		switch {
		case s.name == "":
			name.WriteString("[" + strconv.Itoa(s.index) + "]")
		case name.Len() > 0:
			name.WriteString("." + shortened(s.name))
		default:
			name.WriteString(shortened(s.name))
		}
	}
	return name.String()
}

// noteNumbers records the client's indexes for the list that is being read, if they differ from the positions.
func (d *decoder) noteNumbers(numbers []int) {
	for position, number := range numbers {
		if number != position {
			if d.numbers == nil {
				d.numbers = map[string][]int{}
			}
			d.numbers[d.currentName()] = numbers
			return
		}
	}
}

// renumbered replaces the positions in a name by the indexes that the client wrote for those items.
func (d *decoder) renumbered(name string) string {
	pieces := strings.Split(name, "[")
	name = pieces[0]
	for _, piece := range pieces[1:] {
		digits, rest, _ := strings.Cut(piece, "]")
		if position, err := strconv.ParseUint(digits, 10, 31); err == nil && int(position) < len(d.numbers[name]) {
			piece = strconv.Itoa(d.numbers[name][position]) + "]" + rest
		}
		name += "[" + piece
	}
	return name
}

// shortened truncates a text that the client has chosen, such as a map's key, for use in a message.
func shortened(name string) string {
	if len(name) > 100 {
		return strings.ToValidUTF8(name[:100], "") + "…"
	}
	return name
}

// add records an error, unless the field or an object around it has one already. So a field that could not be read is
// not also reported as required.
func (d *decoder) add(found problem.Field) {
	isKnown := slices.ContainsFunc(d.fieldErrors, func(known problem.Field) bool {
		return known.In == found.In && (known.Field == found.Field || strings.HasPrefix(found.Field, known.Field+"."))
	})
	if !isKnown && len(d.fieldErrors) < maxFieldErrors {
		d.fieldErrors = append(d.fieldErrors, found)
	}
}

// refusal returns the recorded errors as one *problem.Refusal, or nil if there are none.
func (d *decoder) refusal() error {
	if len(d.fieldErrors) == 0 {
		return nil
	}
	refusal := &problem.Refusal{
		Status:  http.StatusUnprocessableEntity,
		Message: cmp.Or(d.fieldErrors[0].Field, "the body") + " " + d.fieldErrors[0].Message,
		Fields:  d.fieldErrors,
	}
	if d.isMalformed {
		refusal.Status = http.StatusBadRequest
	}
	if more := len(d.fieldErrors) - 1; more > 0 {
		refusal.Message += ", and " + strconv.Itoa(more) + " more"
	}
	return refusal
}
