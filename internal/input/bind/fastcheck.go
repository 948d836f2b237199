package bind

// This file is a fast path around the validator. Most inputs are valid, and the commonest rules only ask for a value,
// or bound a number or a length. If a type has no other rules, they are compiled into a check function. The validator
// then runs only on an input that fails the check, so all errors still come from the validator.
//
// A check follows the validator's walk, with the tags that the validator gets. It goes through pointers and wrappers
// to a value, applies the rules in their order, and then enters the items after a dive, or the fields of a struct. For
// a field *int with "omitnil,min=1", the check is: the pointer is nil, or its int is at least 1.

import (
	"reflect"
	"slices"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/input/tags"
)

// check reports whether a value is valid. The functions that plan one return nil if the rules need the validator.
type check func(reflect.Value) bool

func alwaysValid(reflect.Value) bool { return true }

type checkPlanner struct {
	*planner
	entered []reflect.Type         // These types lead to the one that is being planned.
	structs map[reflect.Type]check // A struct that many paths lead to is planned once.
}

// checkOf plans the rules of an input. It needs the replaced tags, and so comes after checkTags.
func (p *planner) checkOf(t reflect.Type) check {
	return checkPlanner{planner: p, structs: map[reflect.Type]check{}}.planFields(t)
}

func (p checkPlanner) planStruct(t reflect.Type) check {
	if p.structs[t] == nil {
		p.structs[t] = p.planFields(t)
	}
	return p.structs[t]
}

func (p checkPlanner) planFields(t reflect.Type) check {
	var indexes []int
	var checks []check
	for f := range t.Fields() {
		tag, isReplaced := p.replacedTags[t][f.Name]
		if !isReplaced {
			tag = f.Tag.Get("validate")
		}
		if tag == "-" || !f.IsExported() && !f.Anonymous {
			continue
		}
		holds := p.planValue(f.Type, tags.ParseRules(tag), false)
		if holds == nil {
			return nil
		}
		indexes = append(indexes, f.Index[0])
		checks = append(checks, holds)
	}
	return func(object reflect.Value) bool {
		for i, holds := range checks {
			if !holds(object.Field(indexes[i])) {
				return false
			}
		}
		return true
	}
}

// planValue plans the rules for a value of type t. The flag isPointee says that a pointer has led to the value, in
// which case a zero satisfies required.
func (p checkPlanner) planValue(t reflect.Type, rules tags.Rules, isPointee bool) check {
	isValuer := reflect.PointerTo(t).Implements(reflect.TypeFor[validator.Valuer]())
	if isValuer || t.Kind() == reflect.Interface || slices.Contains(p.entered, t) {
		return nil // An interface may hold a struct with rules, and a type that holds itself has no end.
	}
	p.entered = append(slices.Clip(p.entered), t)
	switch w := p.wrappers[t]; {
	case w != nil && !w.isFilled:
		return nil
	case w != nil:
		isPointee = isPointee || w.inner.Kind() != reflect.String // This mirrors wrapper.unwrap.
		return throughHolder(w.valueOf, rules, p.planValue(w.inner, rules, isPointee))
	case t.Kind() == reflect.Pointer:
		return throughHolder(reflect.Value.Elem, rules, p.planValue(t.Elem(), rules, true))
	}
	return p.planRules(t, rules, isPointee)
}

// throughHolder returns a check that opens a pointer or a wrapper, and applies holds to its value. If there is no
// value, the first rule decides.
func throughHolder(open func(reflect.Value) reflect.Value, rules tags.Rules, holds check) check {
	if holds == nil {
		return nil
	}
	mayBeEmpty := len(rules) == 0 || rules[0].IsOmit()
	return func(holder reflect.Value) bool {
		value := open(holder)
		if !value.IsValid() {
			return mayBeEmpty
		}
		return holds(value)
	}
}

// planRules plans the rules for a value that is neither a pointer nor a wrapper.
func (p checkPlanner) planRules(t reflect.Type, rules tags.Rules, isPointee bool) check {
	switch {
	case len(rules) == 0 && t.Kind() == reflect.Struct:
		return p.planStruct(t)
	case len(rules) == 0:
		return alwaysValid
	case rules[0] == dive:
		return p.planItems(t, rules[1:])
	}
	first, rest := ruleCheck(t, rules[0], isPointee), p.planRules(t, rules[1:], isPointee)
	switch {
	case first == nil || rest == nil || p.binder.isUserRule(rules[0]):
		return nil
	case rules[0].IsOmit():
		return func(value reflect.Value) bool { return !first(value) || rest(value) }
	}
	return func(value reflect.Value) bool { return first(value) && rest(value) }
}

// planItems plans the rules that follow a dive. Maps are left to the validator.
func (p checkPlanner) planItems(t reflect.Type, rules tags.Rules) check {
	if t.Kind() != reflect.Slice && t.Kind() != reflect.Array {
		return nil
	}
	holds := p.planValue(t.Elem(), rules, false)
	if holds == nil {
		return nil
	}
	return func(list reflect.Value) bool {
		for i := range list.Len() {
			if !holds(list.Index(i)) {
				return false
			}
		}
		return true
	}
}
