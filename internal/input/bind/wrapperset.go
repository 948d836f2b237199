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
type lens map[reflect.Type]*wrapper

// lensFor leaves out another library's wrapper if some rule is written for the wrapper itself.
func (b *Binder) lensFor(t reflect.Type) lens {
	l := lens{}
	var ruled []tags.Field
	eachType(t, map[reflect.Type]bool{}, func(t reflect.Type) {
		if w := wrapperOf(t); w != nil {
			l[t] = w
		} else if t.Kind() == reflect.Struct {
			for f := range t.Fields() {
				ruled = append(ruled, tags.Of(f))
			}
		}
	})
	for _, f := range ruled {
		held := f.Type
		for depth := 0; l[held] == nil && depth < maxDepth; depth++ {
			held = elementOf(held)
		}
		isEntered := func(other tags.Field) bool { return strings.Contains(other.Rules.String(), f.Name+".") } // As by eqfield=A.Value.
		if w := l[held]; w != nil && !w.isFilled && (!b.suitsValue(l, f) || slices.ContainsFunc(ruled, isEntered)) {
			delete(l, held)
		}
	}
	return l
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

func (b *Binder) suitsValue(l lens, f tags.Field) bool {
	return l.eachRule(f.Type, f.Rules, func(t reflect.Type, i int) error {
		rule := f.Rules[i]
		if b.isUsers(rule) {
			return errUsersRule
		}
		return b.rules().try(t, rule, rule.NeedsOtherFields() || rule.IsAboutPresence())
	}) == nil
}

var errUsersRule = errors.New("the rule is the user's")

// isUsers reports whether a rule, or one of its alternatives, is the user's code.
func (b *Binder) isUsers(rule tags.Rule) bool {
	choices := rule.Choices()
	return choices.Has("validateFn") || slices.ContainsFunc(b.custom, func(own Rule) bool { return choices.Has(own.Name) })
}

func (l lens) register(v *validator.Validate) {
	for t, w := range l {
		v.RegisterCustomTypeFunc(w.unwrap, reflect.Zero(t).Interface())
	}
}

// through returns the type that rules judge: what is behind pointers and wrappers.
func (l lens) through(t reflect.Type) (judged reflect.Type, isWrapped bool) {
	for range maxDepth {
		if w := l[t]; w != nil {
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
func (l lens) eachRule(t reflect.Type, rules tags.Rules, visit func(t reflect.Type, i int) error) error {
	var container reflect.Type
	for i, rule := range rules {
		t, _ = l.through(t)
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
