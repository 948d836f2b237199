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

// maxFindings keeps the answer to a huge bad body small.
const maxFieldErrors = 100

// findings are the bad fields of one request, and the place that is being read.
type decoder struct {
	source      Source
	path        []pathStep
	fieldErrors []problem.Field
	// numbers are those that a client gave the items of each list, by its name, where they are not the positions.
	numbers map[string][]int

	refusesUnknown bool
	isMalformed    bool  // Some value could not be read, which is worse than a broken rule.
	jsonFileBudget int64 // It is for JSON that has come as a file.
	fatalErr       error // It ends the reading, and is not about one field.

	// These are for limits.go.
	validator     *ruleValidator
	rootLimits    *limits
	memoryLimit   int64
	allocated     int64
	sampledErrors int
	readsAll      bool // No rule may cut a list or map short.
	isTruncated   bool // Some list or map lacks items that were sent.
}

// step is a member's name or, without one, a position in a list. Names are joined only for an error.
type pathStep struct {
	name   string
	index  int
	limits *limits
}

var decoderPool = sync.Pool{New: func() any { return new(decoder) }}

func newDecoder() *decoder { return decoderPool.Get().(*decoder) }

// release keeps only the trail's room: the fields may have left in a refusal.
func (d *decoder) release() {
	clear(d.path[:cap(d.path)])
	*d = decoder{path: d.path[:0]}
	decoderPool.Put(d)
}

func (d *decoder) push(s pathStep) { d.path = append(d.path, s) }
func (d *decoder) pop()            { d.path = d.path[:len(d.path)-1] }

func (d *decoder) fail(message string) {
	d.isMalformed = true
	if len(d.fieldErrors) < maxFieldErrors {
		d.add(problem.Field{Field: d.currentName(), In: d.source.In(), Message: message})
	}
}

// place returns the name of what is being read.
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

// noteNumbers keeps the client's numbers for the list that is being read, if it has left gaps.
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

// renumbered replaces the positions in a name by the numbers that the client gave those items.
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

// shortened bounds a name that the client has chosen, such as a map's key.
func shortened(name string) string {
	if len(name) > 100 {
		return strings.ToValidUTF8(name[:100], "") + "…"
	}
	return name
}

// add keeps only the first finding about a field: one that could not be read is not also "required".
func (d *decoder) add(found problem.Field) {
	isKnown := slices.ContainsFunc(d.fieldErrors, func(known problem.Field) bool {
		return known.In == found.In && (known.Field == found.Field || strings.HasPrefix(found.Field, known.Field+"."))
	})
	if !isKnown && len(d.fieldErrors) < maxFieldErrors {
		d.fieldErrors = append(d.fieldErrors, found)
	}
}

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
