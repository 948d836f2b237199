package bind

import (
	"encoding"
	"errors"
	"math/big"
	"reflect"
	"strconv"
	"strings"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/scalar"
)

// The validator compares only Go's own numbers. For a decimal, a rule such as gt is replaced by one that is exact.

const decimalMark = "decimal:"

// decimal is what shopspring's, apd's and math/big's numbers have in common.
type decimal interface {
	encoding.TextMarshaler
	Sign() int
}

func isDecimal(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && reflect.PointerTo(t).Implements(reflect.TypeFor[decimal]())
}

// comparisons give the results of Cmp that each rule takes, from -1 to 1.
var comparisons = map[string][3]bool{
	"lt": {true, false, false}, "lte": {true, true, false}, "max": {true, true, false}, "eq": {false, true, false},
	"gt": {false, false, true}, "gte": {false, true, true}, "min": {false, true, true}, "ne": {true, false, true},
}

// forDecimal gives the choices of one rule, with its comparisons replaced.
func forDecimal(choices string) string {
	rules := strings.Split(choices, "|")
	for i, rule := range rules {
		name, _, _ := strings.Cut(rule, "=")
		if _, compares := comparisons[strings.TrimSuffix(name, "field")]; compares {
			rules[i] = decimalMark + rule
		}
	}
	return strings.Join(rules, "|")
}

func registerDecimalRules(v *validator.Validate) {
	for name, takes := range comparisons {
		holds := func(a, b *big.Rat) bool { return a != nil && b != nil && takes[a.Cmp(b)+1] }
		// The names are legal.
		_ = v.RegisterValidation(decimalMark+name, func(f validator.FieldLevel) bool {
			bound, ok := new(big.Rat).SetString(f.Param())
			if !ok {
				panic(strconv.Quote(f.Param()) + " is no number") // as the validator's own rules do, so that start-up finds it
			}
			return holds(exactly(f.Field()), bound)
		})
		_ = v.RegisterValidation(decimalMark+name+"field", func(f validator.FieldLevel) bool {
			other, _, _, _ := f.GetStructFieldOK2()
			return holds(exactly(f.Field()), exactly(other))
		})
	}
}

// exactly gives nil for what is no finite decimal.
func exactly(v reflect.Value) *big.Rat {
	if !v.IsValid() || !isDecimal(v.Type()) {
		return nil
	}
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	text, err := pointer.Interface().(decimal).MarshalText()
	if number, ok := new(big.Rat).SetString(string(text)); ok && err == nil {
		return number
	}
	return nil
}

const (
	maxDigits   = 10_000
	maxExponent = 400
)

// checkMagnitude refuses a short text such as 1e999999999, on which the first sum would take hours.
func checkMagnitude(text string) error {
	text = strings.Trim(text, `"`)
	if at := strings.LastIndexAny(text, "eEpP"); at >= 0 && !strings.HasPrefix(strings.ToLower(text), "0x") {
		if exponent, err := strconv.Atoi(text[at+1:]); errors.Is(err, strconv.ErrRange) || max(exponent, -exponent) > maxExponent {
			return errors.New("is out of range")
		}
	}
	if len(text) > maxDigits {
		return errors.New("has too many digits")
	}
	return nil
}

func withinMagnitude(parse scalar.Parser) scalar.Parser {
	return func(text string, into reflect.Value) error {
		if err := checkMagnitude(text); err != nil {
			return err
		}
		return parse(text, into)
	}
}

// holdsDecimal also looks into a wrapper.
func holdsDecimal(t reflect.Type) bool {
	if w := wrapperOf(t); w != nil {
		t = w.inner
	}
	return isDecimal(t)
}
