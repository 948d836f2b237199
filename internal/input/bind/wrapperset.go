package bind

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/input/tags"
)

// wrapperSet holds the wrapper types that are unwrapped before an input is validated. With Optional[int] in the set,
// min=1 on such a field applies to the int.
type wrapperSet map[reflect.Type]*wrapper

// wrappersIn returns the wrappers within t. It leaves out another library's wrapper if some rule is written for the
// wrapper itself, and not for its value.
func (b *Binder) wrappersIn(t reflect.Type) wrapperSet {
	set := wrapperSet{}
	var fields []tags.Field
	eachType(t, map[reflect.Type]bool{}, func(t reflect.Type) {
		if w := wrapperOf(t); w != nil {
			set[t] = w
		} else if t.Kind() == reflect.Struct {
			for f := range t.Fields() {
				fields = append(fields, tags.Of(f))
			}
		}
	})
	for _, f := range fields {
		held := f.Type
		for depth := 0; set[held] == nil && depth < maxDepth; depth++ {
			held = elementOf(held)
		}
		// A rule such as eqfield=A.Value names a field inside the wrapper.
		isEntered := func(other tags.Field) bool { return strings.Contains(other.Rules.String(), f.Name+".") }
		if w := set[held]; w != nil && !w.isFilled && (!b.rulesFitValue(set, f) || slices.ContainsFunc(fields, isEntered)) {
			delete(set, held)
		}
	}
	return set
}

// eachType calls visit once for t, and for each type within it that is not yet in seen.
func eachType(t reflect.Type, seen map[reflect.Type]bool, visit func(reflect.Type)) {
	if seen[t] {
		return
	}
	seen[t] = true
	visit(t)
	if t.Kind() != reflect.Struct {
		eachType(elementOf(t), seen, visit)
		return
	}
	for f := range t.Fields() {
		if f.IsExported() || f.Anonymous {
			eachType(f.Type, seen, visit)
		}
	}
}

// rulesFitValue reports whether all rules of a field can be applied to the unwrapped value. A user's rule cannot be
// assumed to, since it may expect the wrapper.
func (b *Binder) rulesFitValue(set wrapperSet, f tags.Field) bool {
	return set.eachRule(f.Type, f.Rules, func(t reflect.Type, i int) error {
		rule := f.Rules[i]
		if b.isUserRule(rule) {
			return errUserRule
		}
		return b.validator().try(t, rule, rule.NeedsOtherFields() || rule.IsAboutPresence())
	}) == nil
}

var errUserRule = errors.New("the rule is the user's")

// isUserRule reports whether a rule, or one of its alternatives, runs the user's code.
func (b *Binder) isUserRule(rule tags.Rule) bool {
	choices := rule.Choices()
	return choices.Has("validateFn") || slices.ContainsFunc(b.custom, func(own Rule) bool { return choices.Has(own.Name) })
}

// register makes a validator unwrap the types in the set.
func (set wrapperSet) register(v *validator.Validate) {
	for t, w := range set {
		v.RegisterCustomTypeFunc(w.unwrap, reflect.Zero(t).Interface())
	}
}

// valueType returns the type to which rules apply: t without its pointers and wrappers. It also reports whether there
// was a wrapper.
func (set wrapperSet) valueType(t reflect.Type) (value reflect.Type, isWrapped bool) {
	for range maxDepth {
		if w := set[t]; w != nil {
			t, isWrapped = w.inner, true
		} else if t.Kind() == reflect.Pointer {
			t = t.Elem()
		} else {
			break
		}
	}
	return t, isWrapped
}

// eachRule calls visit with the index of each rule, and the type to which that rule applies. It does not visit dive,
// keys and endkeys, which only change that type, and returns an error if one of those is misplaced.
func (set wrapperSet) eachRule(t reflect.Type, rules tags.Rules, visit func(t reflect.Type, i int) error) error {
	var container reflect.Type
	for i, rule := range rules {
		t, _ = set.valueType(t)
		switch name := rule.Name; {
		case name == "dive" && !slices.Contains([]reflect.Kind{reflect.Slice, reflect.Array, reflect.Map, reflect.Interface}, t.Kind()):
			return fmt.Errorf("dive needs a slice or a map, not %s", t)
		case name == "dive":
			container, t = t, elementOf(t)
		case (name == "keys" || name == "endkeys") && (container == nil || container.Kind() != reflect.Map):
			return errors.New("keys must follow the dive into a map")
		case name == "keys":
			t = container.Key()
		case name == "endkeys":
			t = container.Elem()
		default:
			if err := visit(t, i); err != nil {
				return err
			}
		}
	}
	return nil
}
