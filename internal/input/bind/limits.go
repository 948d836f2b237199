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

func (a ruleAdapter) limitsOf(owner reflect.Type, f tags.Field) *limits {
	l := a.limitsFrom(a.forValidator(owner, f))
	l.isNotNull = l.isNotNull || f.IsNeverNull()
	l.skipsInner = l.skipsInner || f.IsSkipped
	return l
}

func (a ruleAdapter) limitsFrom(rules tags.Rules) *limits {
	own, _, items := rules.Split()
	l := &limits{
		isNotNull:  a.hasNotNull(own),
		maxItems:   math.MaxInt,
		skipsInner: own.Has("structonly", "nostructlevel"),
		itemTag:    rules[len(own):].Except(tags.Rule.NeedsOtherFields).String(),
	}
	for _, rule := range own.Except(a.needsContext) {
		most, err := strconv.ParseInt(rule.Param, 0, strconv.IntSize)
		if err == nil && slices.Contains([]string{"max", "lte", "lt", "len", "eq"}, rule.Name) {
			l.maxItems = min(l.maxItems, int(most))
		}
	}
	if len(items) > 0 {
		l.items = a.limitsFrom(items)
	}
	return l
}

// limits returns those of the value that is being read.
func (d *decoder) limits() *limits {
	if len(d.path) == 0 {
		return cmp.Or(d.rootLimits, noLimits)
	}
	return cmp.Or(d.path[len(d.path)-1].limits, noLimits)
}

// isChecked reports whether the validator will get past some steps of the trail.
func (d *decoder) isChecked(steps []pathStep) bool {
	skips := func(s pathStep) bool { return s.limits != nil && s.limits.skipsInner }
	return d.validator != nil && (len(d.path) == 0 || !skips(pathStep{limits: d.rootLimits})) && !slices.ContainsFunc(steps, skips)
}

// mayCut reports whether the rules of the value that is being read may keep items out of it.
func (d *decoder) mayTruncate() bool {
	return !d.readsAll && !d.limits().skipsInner && d.isChecked(d.path)
}

const notNullMessage = "must not be null"

// refusesNull is called for a null. It reports whether that breaks a rule, and notes it if so.
func (d *decoder) refusesNull() bool {
	if !d.limits().isNotNull || !d.isChecked(d.path[:max(len(d.path)-1, 0)]) {
		return false
	}
	d.add(problem.Field{Field: d.currentName(), In: d.source.In(), Message: notNullMessage, Rule: tags.NotNull})
	return true
}

// takesItem reports whether a list or map that has count items gets another. A pointer counts as a list of one.
func (d *decoder) takesItem(count int) bool {
	isAbandoned := d.fatalErr != nil || len(d.fieldErrors) == maxFieldErrors || d.sampledErrors >= maxFieldErrors
	if isAbandoned || count > d.limits().maxItems && d.mayTruncate() {
		d.isTruncated = true
		return false
	}
	return true
}

const (
	sampledFrom = 64 << 10 // Less memory cannot hold too many bad values.
	sampleRate  = 64
)

// isSampled is called after each item. It chooses at random, so that a body cannot keep its bad items out of the way.
func (d *decoder) isSampled() bool {
	return d.allocated > sampledFrom && rand.IntN(sampleRate) == 0 && d.mayTruncate()
}

// sample validates the item that has just been read: behind its pointer, or as the only one of a list or map.
func (d *decoder) sample(holder reflect.Value, tag string) {
	var broken validator.ValidationErrors
	_ = diag.Catch(func() error { // A rule of the user's may panic without the rest of the input.
		errors.As(d.validator.Var(holder.Interface(), tag), &broken)
		return nil
	})
	d.sampledErrors += len(broken)
}

// expansion is how many times the body's limit its decoded form may take.
const expansion = 16

func memoryFor(bodyLimit int64) int64 { return min(bodyLimit, math.MaxInt64/expansion) * expansion }

// spend counts memory that is about to be allocated, and reports whether it may be.
func (d *decoder) reserve(count int, size uintptr) bool {
	d.allocated += int64(count) * int64(size)
	if d.allocated > d.memoryLimit && d.fatalErr == nil {
		d.fatalErr = problem.Refuse(http.StatusRequestEntityTooLarge, "the body has too many items: decoded, it would take more than %d times its limit", expansion)
	}
	return d.fatalErr == nil
}
