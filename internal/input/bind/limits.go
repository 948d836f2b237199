package bind

// Some rules are applied while a body is read, for two reasons. The first is that only the reader can tell a null from
// an absent member, which notnull needs. The second is that a small body such as [{},{},…] can ask for much memory.
// There are three bounds on that:
//
//   - A list or map is truncated to one item more than its max rule allows, which is enough for the validator to
//     refuse it.
//   - All allocations count against a multiple of the body's size limit.
//   - The validator keeps an error for each bad item, and cannot be stopped. So a random sample of a large body's
//     items is validated as they are read, and no more items are stored once many of those are bad.
//
// If a truncated input passes validation after all, Plan.Bind reads it again in full.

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

// limits holds the rules of a field, or of its items, that apply during reading.
type limits struct {
	isNotNull  bool
	maxItems   int
	skipsInner bool   // The validator does not look at what the value holds.
	itemTag    string // the rules from the dive on, without those that need other fields
	items      *limits
}

var noLimits = &limits{maxItems: math.MaxInt}

// limitsOf returns the limits of a field of the struct owner.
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

// limits returns the limits of the value that is being read.
func (d *decoder) limits() *limits {
	if len(d.path) == 0 {
		return cmp.Or(d.rootLimits, noLimits)
	}
	return cmp.Or(d.path[len(d.path)-1].limits, noLimits)
}

// isChecked reports whether the validator will descend through all of the steps, which are a prefix of the current
// path.
func (d *decoder) isChecked(steps []pathStep) bool {
	skips := func(s pathStep) bool { return s.limits != nil && s.limits.skipsInner }
	return d.validator != nil && (len(d.path) == 0 || !skips(pathStep{limits: d.rootLimits})) && !slices.ContainsFunc(steps, skips)
}

// mayTruncate reports whether items may be left out of the current value on account of its rules.
func (d *decoder) mayTruncate() bool {
	return !d.readsAll && !d.limits().skipsInner && d.isChecked(d.path)
}

const notNullMessage = "must not be null"

// refusesNull is called for a null. It reports whether the current value must not be null, and if so records the
// error.
func (d *decoder) refusesNull() bool {
	if !d.limits().isNotNull || !d.isChecked(d.path[:max(len(d.path)-1, 0)]) {
		return false
	}
	d.add(problem.Field{Field: d.currentName(), In: d.source.In(), Message: notNullMessage, Rule: tags.NotNull})
	return true
}

// takesItem reports whether a list or map that has count items should store another. If not, it marks the input as
// truncated. A pointer counts as a list of one.
func (d *decoder) takesItem(count int) bool {
	isAbandoned := d.fatalErr != nil || len(d.fieldErrors) == maxFieldErrors || d.sampledErrors >= maxFieldErrors
	if isAbandoned || count > d.limits().maxItems && d.mayTruncate() {
		d.isTruncated = true
		return false
	}
	return true
}

const (
	sampledFrom = 64 << 10 // Sampling starts at this many bytes, since fewer cannot hold too many bad values.
	sampleRate  = 64
)

// isSampled reports whether to validate the item that has just been read. It chooses at random, so that a client
// cannot place bad items where they are never sampled.
func (d *decoder) isSampled() bool {
	return d.allocated > sampledFrom && rand.IntN(sampleRate) == 0 && d.mayTruncate()
}

// sample validates the item that has just been read, and counts its errors. The holder is a pointer to the item, or a
// list or map with that item alone.
func (d *decoder) sample(holder reflect.Value, tag string) {
	var broken validator.ValidationErrors
	_ = diag.Catch(func() error { // A rule of the user's may panic without the rest of the input.
		errors.As(d.validator.Var(holder.Interface(), tag), &broken)
		return nil
	})
	d.sampledErrors += len(broken)
}

// expansion is the factor by which a decoded body may exceed the limit on the body's size.
const expansion = 16

// memoryFor returns the memory that a decoded body may take, without overflowing.
func memoryFor(bodyLimit int64) int64 { return min(bodyLimit, math.MaxInt64/expansion) * expansion }

// reserve counts count values of size bytes that are about to be allocated, and reports whether reading may go on.
// Beyond the memory limit, it sets d.fatalErr.
func (d *decoder) reserve(count int, size uintptr) bool {
	d.allocated += int64(count) * int64(size)
	if d.allocated > d.memoryLimit && d.fatalErr == nil {
		d.fatalErr = problem.Refuse(http.StatusRequestEntityTooLarge, "the body has too many items: decoded, it would take more than %d times its limit", expansion)
	}
	return d.fatalErr == nil
}
