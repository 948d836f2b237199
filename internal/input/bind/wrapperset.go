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

// lens holds the wrappers through which an input's rules look at their values.
type wrapperSet map[reflect.Type]*wrapper

// lensFor leaves out another library's wrapper if some rule is written for the wrapper itself.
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
		isEntered := func(other tags.Field) bool { return strings.Contains(other.Rules.String(), f.Name+".") } // As by eqfield=A.Value.
		if w := set[held]; w != nil && !w.isFilled && (!b.rulesFitValue(set, f) || slices.ContainsFunc(fields, isEntered)) {
			delete(set, held)
		}
	}
	return set
}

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

// isUsers reports whether a rule, or one of its alternatives, is the user's code.
func (b *Binder) isUserRule(rule tags.Rule) bool {
	choices := rule.Choices()
	return choices.Has("validateFn") || slices.ContainsFunc(b.custom, func(own Rule) bool { return choices.Has(own.Name) })
}

func (set wrapperSet) register(v *validator.Validate) {
	for t, w := range set {
		v.RegisterCustomTypeFunc(w.unwrap, reflect.Zero(t).Interface())
	}
}

// through returns the type that rules judge: what is behind pointers and wrappers.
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

// eachRule visits the rules by their positions, each with the type that it judges, which a dive changes.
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
