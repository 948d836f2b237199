package bind

// Most inputs are valid, and the commonest rules only bound a number or a length. If a type has no others, its
// bounds are planned, and the validator is asked only about an input that is outside them: the errors are all its own.

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/tags"
)

// bound is what the rules of one field come to.
type bound struct {
	index              []int
	least, most        int64
	optional, required bool
}

type boundSet []bound

// boundsOf gives nil if t has a rule, or a field, that only the validator can judge.
func (b *Binder) boundsOf(t reflect.Type) boundSet {
	var all boundSet
	if !all.add(t, nil, b) {
		return nil
	}
	return all
}

func (all *boundSet) add(t reflect.Type, way []int, binder *Binder) bool {
	for f := range t.Fields() {
		tagged, index := tags.Of(f), slices.Concat(way, f.Index)
		switch kind := f.Type.Kind(); {
		case tagged.IsSkipped, !f.IsExported() && !f.Anonymous:
		case reflect.PointerTo(f.Type).Implements(reflect.TypeFor[validator.Valuer]()):
			return false
		case tagged.Rules != nil:
			b, ok := boundOf(f.Type, tagged.Rules)
			if !ok || slices.ContainsFunc(tagged.Rules, binder.isUsers) {
				return false
			}
			b.index = index
			*all = append(*all, b)
		case kind == reflect.Struct && !all.add(f.Type, index, binder):
			return false
		case kind == reflect.Interface, kind == reflect.Pointer && !isMeasurable(f.Type.Elem()):
			return false // it may lead to a struct with rules
		}
	}
	return true
}

// isMeasurable leaves out types with methods, such as a duration, whose bounds have a unit.
func isMeasurable(t reflect.Type) bool {
	zero := reflect.Zero(t)
	return reflect.PointerTo(t).NumMethod() == 0 && (zero.CanInt() || t.Kind() == reflect.String || t.Kind() == reflect.Slice || t.Kind() == reflect.Map)
}

func boundOf(t reflect.Type, rules tags.Rules) (b bound, ok bool) {
	b = bound{least: math.MinInt64, most: math.MaxInt64}
	for i, rule := range rules {
		name, param := rule.Name, rule.Param
		limit, _ := strconv.ParseInt(param, 10, 64)
		switch {
		case name == "omitempty" && i == 0:
			b.optional = true
		case name == "required":
			b.required = true
		case strconv.FormatInt(limit, 10) != param: // the validator also reads 0x10, and 010 as 8
			return b, false
		case name == "min", name == "gte":
			b.least = max(b.least, limit)
		case name == "max", name == "lte":
			b.most = min(b.most, limit)
		case name == "len":
			b.least, b.most = max(b.least, limit), min(b.most, limit)
		case name == "gt" && limit < math.MaxInt64:
			b.least = max(b.least, limit+1)
		default:
			return b, false
		}
	}
	return b, isMeasurable(t)
}

// hold reports whether the input is known to be valid.
func (all boundSet) hold(input reflect.Value) bool {
	for i := range all {
		b := &all[i]
		value := input.FieldByIndex(b.index)
		if isZero := value.IsZero(); isZero && b.optional {
			continue
		} else if size := measure(value); isZero && b.required || size < b.least || size > b.most {
			return false
		}
	}
	return all != nil
}

func measure(value reflect.Value) int64 {
	switch {
	case value.CanInt():
		return value.Int()
	case value.Kind() == reflect.String:
		return int64(utf8.RuneCountInString(value.String()))
	}
	return int64(value.Len())
}
