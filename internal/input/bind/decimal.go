package bind

import (
	"encoding"
	"errors"
	"math/big"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/tags"
)

// The validator compares only Go's built-in numbers. On a decimal type, a rule such as gt is therefore replaced by
// "decimal:gt", which compares exactly, as big.Rat values. This file also bounds the size of the decimals that a
// client may send.

// decimalMark is the prefix of the replacement rules.
const decimalMark = "decimal:"

// decimal is what shopspring's, apd's and math/big's numbers have in common.
type decimal interface {
	encoding.TextMarshaler
	Sign() int
}

// IsDecimal reports whether t is an arbitrary-precision number. It is false for a type such as money, which has a sign
// too, but is not written as a number.
func IsDecimal(t reflect.Type) (isNumber bool) {
	if t.Kind() == reflect.Struct && reflect.PointerTo(t).Implements(reflect.TypeFor[decimal]()) {
		_ = diag.Catch(func() error { // A type whose methods panic on its zero value is not a decimal.
			isNumber = toRat(reflect.Zero(t)) != nil
			return nil
		})
	}
	return isNumber
}

// comparisons says, for each rule, whether it passes when Cmp returns -1, 0 and 1.
var comparisons = map[string][3]bool{
	"lt": {true, false, false}, "lte": {true, true, false}, "max": {true, true, false}, "eq": {false, true, false},
	"gt": {false, false, true}, "gte": {false, true, true}, "min": {false, true, true}, "ne": {true, false, true},
}

// forDecimal returns the text of the rule to use on a decimal. The rule must have no alternatives.
func forDecimal(rule tags.Rule) string {
	if _, compares := comparisons[strings.TrimSuffix(rule.Name, "field")]; compares {
		return decimalMark + rule.Text
	}
	return rule.Text
}

func registerDecimalRules(v *validator.Validate) {
	for name, takes := range comparisons {
		holds := func(a, b *big.Rat) bool { return a != nil && b != nil && takes[a.Cmp(b)+1] }
		// Registration cannot fail, since the names are legal.
		_ = v.RegisterValidation(decimalMark+name, func(f validator.FieldLevel) bool {
			bound, ok := new(big.Rat).SetString(f.Param())
			if !ok {
				// The validator's own rules panic too, which is how start-up finds a bad parameter.
				panic(strconv.Quote(f.Param()) + " is no number")
			}
			return holds(toRat(f.Field()), bound)
		})
		_ = v.RegisterValidation(decimalMark+name+"field", func(f validator.FieldLevel) bool {
			other, kind, _, _ := f.GetStructFieldOK2()
			return kind == reflect.Pointer && name != "eq" || holds(toRat(f.Field()), toRat(other))
		})
	}
}

// toRat returns the exact value of a decimal. It returns nil if v is not a finite decimal, or would take too long to
// write out.
func toRat(v reflect.Value) *big.Rat {
	if !v.IsValid() || v.Kind() != reflect.Struct {
		return nil
	}
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	switch number := pointer.Interface().(type) {
	case *big.Rat:
		return number
	case *big.Int:
		return new(big.Rat).SetInt(number)
	case *big.Float:
		if exponent := number.MantExp(nil); max(exponent, -exponent) > 4*maxDigits {
			return nil
		}
	case interface{ Exponent() int32 }:
		if exponent := int64(number.Exponent()); max(exponent, -exponent) > maxDigits+maxExponent {
			return nil
		}
	}
	if number, ok := pointer.Interface().(decimal); ok {
		text, err := number.MarshalText()
		if exact, ok := new(big.Rat).SetString(string(text)); ok && err == nil {
			return exact
		}
	}
	return nil
}

const (
	maxDigits   = 10_000
	maxExponent = 400
)

var exponentPart = regexp.MustCompile(`(?i)^[+-]?(?:0x[0-9a-f_.]*p|0[bo][0-9_.]*[ep]|[0-9_.]*[ep])[+-]?([0-9_]+)$`)

// checkMagnitude returns an error for a number with too many digits or too large an exponent. A text such as
// 1e999999999 is short, but the first sum with it would take hours.
func checkMagnitude(text string) error {
	if len(text) > maxDigits {
		return errors.New("has too many digits")
	}
	if !strings.ContainsAny(text, "eEpP") {
		return nil
	}
	if found := exponentPart.FindStringSubmatch(strings.TrimSpace(text)); found != nil {
		exponent, _ := strconv.Atoi(strings.ReplaceAll(found[1], "_", "")) // On overflow, Atoi returns the largest int.
		if exponent > maxExponent {
			return errors.New("is out of range")
		}
	}
	return nil
}

// checkMagnitudes calls checkMagnitude for every number and string in a JSON text.
func checkMagnitudes(text string) error {
	for t := (jsonText{text: text}); t.at < len(text); {
		var value string
		switch first := text[t.at]; {
		case first == '"':
			value, _ = t.readString()
		case first == '-' || first >= '0' && first <= '9':
			value = t.skip()
		default:
			t.at++
		}
		if err := checkMagnitude(value); err != nil {
			return err
		}
	}
	return nil
}

// withinMagnitude returns a parser that calls checkMagnitude before parse.
func withinMagnitude(parse scalar.Parser) scalar.Parser {
	return func(text string, into reflect.Value) error {
		if err := checkMagnitude(text); err != nil {
			return err
		}
		return parse(text, into)
	}
}

// holdsDecimal reports whether t is a decimal, or a wrapper of one or of a list or map of them.
func holdsDecimal(t reflect.Type) bool {
	if w := wrapperOf(t); w != nil {
		t = elementOf(elementOf(w.inner))
	}
	return IsDecimal(t)
}
