package bind

// Some rules are applied while a body is read. Only the reader can tell null from absent. And a small body
// can ask for much memory, as [{},{},…] does, in three ways, each of which has its bound:
//
//   - A list or map gets one item more than its max, so that the validator refuses it.
//   - All that is allocated counts against a multiple of the body's limit.
//   - The validator keeps an error for each bad item, and cannot be stopped. So some items of
//     a large body are validated as they are read, and reading ends when many of those are bad.

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"net/http"
	"reflect"
	"slices"
	"strconv"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/tags"
	"github.com/flight/flight/internal/output/problem"
)

// limits are what a field's rules say to the reader, about the field or about its items.
type limits struct {
	isNotNull  bool
	maxItems   int
	skipsInner bool   // The validator does not look at what the value holds.
	itemTag    string // It starts at the dive, and has no rule that needs more than an item.
	items      *limits
}

var noLimits = &limits{maxItems: math.MaxInt}

func (b rulebook) limitsOf(owner reflect.Type, f tags.Field) *limits {
	l := b.limitsFrom(b.forValidator(owner, f))
	l.isNotNull = l.isNotNull || f.IsNeverNull()
	l.skipsInner = l.skipsInner || f.IsSkipped
	return l
}

func (b rulebook) limitsFrom(rules tags.Rules) *limits {
	own, _, items := rules.Split()
	l := &limits{
		isNotNull:  b.hasNotNull(own),
		maxItems:   math.MaxInt,
		skipsInner: own.Has("structonly", "nostructlevel"),
		itemTag:    rules[len(own):].Except(tags.Rule.NeedsOtherFields).String(),
	}
	for _, rule := range own.Except(b.needsContext) {
		most, err := strconv.ParseInt(rule.Param, 0, strconv.IntSize)
		if err == nil && slices.Contains([]string{"max", "lte", "lt", "len", "eq"}, rule.Name) {
			l.maxItems = min(l.maxItems, int(most))
		}
	}
	if len(items) > 0 {
		l.items = b.limitsFrom(items)
	}
	return l
}

// limits returns those of the value that is being read.
func (f *findings) limits() *limits {
	if len(f.trail) == 0 {
		return cmp.Or(f.rootLimits, noLimits)
	}
	return cmp.Or(f.trail[len(f.trail)-1].limits, noLimits)
}

// isChecked reports whether the validator will get past some steps of the trail.
func (f *findings) isChecked(steps []step) bool {
	skips := func(s step) bool { return s.limits != nil && s.limits.skipsInner }
	return f.rules != nil && (len(f.trail) == 0 || !skips(step{limits: f.rootLimits})) && !slices.ContainsFunc(steps, skips)
}

// mayCut reports whether the rules of the value that is being read may keep items out of it.
func (f *findings) mayCut() bool {
	return !f.readsAll && !f.limits().skipsInner && f.isChecked(f.trail)
}

const notNullMessage = "must not be null"

// refusesNull is called for a null. It reports whether that breaks a rule, and notes it if so.
func (f *findings) refusesNull() bool {
	if !f.limits().isNotNull || !f.isChecked(f.trail[:max(len(f.trail)-1, 0)]) {
		return false
	}
	f.add(problem.Field{Field: f.place(), In: f.source.In(), Message: notNullMessage, Rule: tags.NotNull})
	return true
}

// takesItem reports whether a list or map that has count items gets another. A pointer counts as a list of one.
func (f *findings) takesItem(count int) bool {
	isHopeless := f.failure != nil || len(f.fields) == maxFindings || f.sampledErrors >= maxFindings
	if isHopeless || count > f.limits().maxItems && f.mayCut() {
		f.isCutShort = true
		return false
	}
	return true
}

const (
	sampledFrom = 64 << 10 // Less memory cannot hold too many bad values.
	sampleRate  = 64
)

// isSampled is called after each item. It chooses at random, so that a body cannot keep its bad items out of the way.
func (f *findings) isSampled() bool {
	return f.spent > sampledFrom && rand.IntN(sampleRate) == 0 && f.mayCut()
}

// sample validates the item that has just been read: behind its pointer, or as the only one of a list or map.
func (f *findings) sample(holder reflect.Value, tag string) {
	var broken validator.ValidationErrors
	_ = diag.Catch(func() error { // A rule of the user's may panic without the rest of the input.
		errors.As(f.rules.Var(holder.Interface(), tag), &broken)
		return nil
	})
	f.sampledErrors += len(broken)
}

// expansion is how many times the body's limit its decoded form may take.
const expansion = 16

func memoryFor(bodyLimit int64) int64 { return min(bodyLimit, math.MaxInt64/expansion) * expansion }

// spend counts memory that is about to be allocated, and reports whether it may be.
func (f *findings) spend(count int, size uintptr) bool {
	f.spent += int64(count) * int64(size)
	if f.spent > f.memory && f.failure == nil {
		f.failure = problem.Refuse(http.StatusRequestEntityTooLarge, "the body has too many items: decoded, it would take more than %d times its limit", expansion)
	}
	return f.failure == nil
}
