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
const maxFindings = 100

// findings are the bad fields of one request, and the place that is being read.
type findings struct {
	source Source
	trail  []step
	fields []problem.Field
	// numbers are those that a client gave the items of each list, by its name, where they are not the positions.
	numbers map[string][]int

	refusesUnknown bool
	isMalformed    bool  // Some value could not be read, which is worse than a broken rule.
	room           int64 // It is for JSON that has come as a file.
	failure        error // It ends the reading, and is not about one field.

	// These are for limits.go.
	rules         *rules
	rootLimits    *limits
	memory        int64
	spent         int64
	sampledErrors int
	readsAll      bool // No rule may cut a list or map short.
	isCutShort    bool // Some list or map lacks items that were sent.
}

// step is a member's name or, without one, a position in a list. Names are joined only for an error.
type step struct {
	name   string
	index  int
	limits *limits
}

var spareFindings = sync.Pool{New: func() any { return new(findings) }}

func newFindings() *findings { return spareFindings.Get().(*findings) }

// release keeps only the trail's room: the fields may have left in a refusal.
func (f *findings) release() {
	clear(f.trail[:cap(f.trail)])
	*f = findings{trail: f.trail[:0]}
	spareFindings.Put(f)
}

func (f *findings) push(s step) { f.trail = append(f.trail, s) }
func (f *findings) pop()        { f.trail = f.trail[:len(f.trail)-1] }

func (f *findings) fail(message string) {
	f.isMalformed = true
	if len(f.fields) < maxFindings {
		f.add(problem.Field{Field: f.place(), In: f.source.In(), Message: message})
	}
}

// place returns the name of what is being read.
func (f *findings) place() string {
	var name strings.Builder
	for _, s := range f.trail {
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
func (f *findings) noteNumbers(numbers []int) {
	for position, number := range numbers {
		if number != position {
			if f.numbers == nil {
				f.numbers = map[string][]int{}
			}
			f.numbers[f.place()] = numbers
			return
		}
	}
}

// renumbered replaces the positions in a name by the numbers that the client gave those items.
func (f *findings) renumbered(name string) string {
	pieces := strings.Split(name, "[")
	name = pieces[0]
	for _, piece := range pieces[1:] {
		digits, rest, _ := strings.Cut(piece, "]")
		if position, err := strconv.ParseUint(digits, 10, 31); err == nil && int(position) < len(f.numbers[name]) {
			piece = strconv.Itoa(f.numbers[name][position]) + "]" + rest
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
func (f *findings) add(found problem.Field) {
	isKnown := slices.ContainsFunc(f.fields, func(known problem.Field) bool {
		return known.In == found.In && (known.Field == found.Field || strings.HasPrefix(found.Field, known.Field+"."))
	})
	if !isKnown && len(f.fields) < maxFindings {
		f.fields = append(f.fields, found)
	}
}

func (f *findings) refusal() error {
	if len(f.fields) == 0 {
		return nil
	}
	refusal := &problem.Refusal{
		Status:  http.StatusUnprocessableEntity,
		Message: cmp.Or(f.fields[0].Field, "the body") + " " + f.fields[0].Message,
		Fields:  f.fields,
	}
	if f.isMalformed {
		refusal.Status = http.StatusBadRequest
	}
	if more := len(f.fields) - 1; more > 0 {
		refusal.Message += ", and " + strconv.Itoa(more) + " more"
	}
	return refusal
}
