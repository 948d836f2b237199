package bind

// These are the single rules that fastcheck.go can plan. Each must agree with the validator's rule of the same name.

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/flight/flight/internal/input/tags"
)

// ruleCheck plans one rule. For omitempty and omitnil, the check reports whether the rules after them apply.
func ruleCheck(t reflect.Type, rule tags.Rule, isPointee bool) check {
	isNilable := slices.Contains([]reflect.Kind{reflect.Slice, reflect.Map, reflect.Chan, reflect.Func}, t.Kind())
	asksForValue := rule == required || rule.Text == "omitempty"
	switch {
	case asksForValue && !isPointee, (asksForValue || rule == omitNil) && isNilable:
		return isNotZero
	case asksForValue, rule == omitNil, rule.Text == tags.NotNull:
		return alwaysValid
	case rule.Text == "notblank" && t.Kind() == reflect.String:
		return isNotBlank
	case rule.Name == "oneof" && t.Kind() == reflect.String:
		return choiceCheck(rule)
	}
	return boundCheck(t, rule)
}

func isNotZero(value reflect.Value) bool { return !value.IsZero() }

// isNotBlank reports whether a string has more than spaces. Like the validator, it counts ASCII's four separator
// characters as spaces.
func isNotBlank(value reflect.Value) bool {
	return strings.ContainsFunc(value.String(), func(c rune) bool { return !unicode.IsSpace(c) && (c < 0x1c || c > 0x1f) })
}

// choiceCheck plans the rule oneof for a string.
func choiceCheck(rule tags.Rule) check {
	if strings.Contains(rule.Param, "0x") { // The validator reads 0x2C as a comma.
		return nil
	}
	choices := rule.Words()
	for i, choice := range choices {
		choices[i] = strings.ReplaceAll(choice, "'", "")
	}
	return func(value reflect.Value) bool { return slices.Contains(choices, value.String()) }
}

// boundCheck plans a rule such as min or len. It parses the bound as the validator does: 010 is 8, and the bound of a
// float32 is rounded to a float32.
func boundCheck(t reflect.Type, rule tags.Rule) check {
	whole, err := strconv.ParseInt(rule.Param, 0, 64)
	switch zero := reflect.Zero(t); {
	case zero.CanFloat():
		bound, err := strconv.ParseFloat(rule.Param, t.Bits())
		if err != nil {
			return nil
		}
		return comparison(reflect.Value.Float, rule.Name, bound)
	case err != nil:
		return nil // It may be no bound at all, or a duration with a unit.
	case zero.CanInt():
		return comparison(reflect.Value.Int, rule.Name, whole)
	case zero.CanUint() && whole >= 0:
		return comparison(reflect.Value.Uint, rule.Name, uint64(whole))
	case t.Kind() == reflect.String:
		return comparison(runeCount, rule.Name, whole)
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array, t.Kind() == reflect.Map:
		return comparison(itemCount, rule.Name, whole)
	}
	return nil
}

func runeCount(value reflect.Value) int64 { return int64(utf8.RuneCountInString(value.String())) }

func itemCount(value reflect.Value) int64 { return int64(value.Len()) }

// comparison returns a check that compares the measure of a value with a bound. It uses the operators and not
// cmp.Compare, so that NaN is within no bound.
func comparison[T cmp.Ordered](measure func(reflect.Value) T, name string, bound T) check {
	switch name {
	case "min", "gte":
		return func(value reflect.Value) bool { return measure(value) >= bound }
	case "max", "lte":
		return func(value reflect.Value) bool { return measure(value) <= bound }
	case "gt":
		return func(value reflect.Value) bool { return measure(value) > bound }
	case "lt":
		return func(value reflect.Value) bool { return measure(value) < bound }
	case "len":
		return func(value reflect.Value) bool { return measure(value) == bound }
	}
	return nil
}
