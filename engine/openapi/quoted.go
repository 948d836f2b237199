package openapi

// JSON's string option puts a value into a string. JSON Schema cannot compare a string with a number, so the
// bounds of an integer become patterns. For example, min=25 becomes
// ^0*(25|[1-9][0-9]{2,}|[3-9][0-9]{1}|2[6-9][0-9]{0})$.

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strings"
)

// quoted describes a basic value, with its rules, under the string option.
func quoted(s *schema) *schema {
	q := typed("string")
	switch {
	case s.Enum != nil:
		for _, value := range s.Enum {
			text, _ := json.Marshal(value) // It is a string, a number or a bool.
			q.Enum = append(q.Enum, string(text))
		}
	case s.is("boolean"):
		q.Enum = []any{"true", "false"}
	case s.is("integer"):
		q.Pattern = integerPattern
	case s.is("number"):
		q.Pattern = `^-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?$`
	default:
		q.Pattern = `^".*"$`
	}
	if s.Not != nil {
		q.forbid(`^-?0+(\.0+)?$`)
	}
	if s.is("integer") {
		q.boundDigits(s)
	}
	return q
}

func (s *schema) forbid(pattern string) {
	s.AllOf = append(s.AllOf, &schema{Not: &schema{Type: types{"string"}, Pattern: pattern}})
}

// boundDigits adds the bounds of an integer's schema.
func (s *schema) boundDigits(integer *schema) {
	if integer.Minimum == "0" && s.Pattern != "" {
		s.Pattern = `^[0-9]+$`
	} else {
		s.boundDigitsBy(integer.Minimum, 0, "", "-")
	}
	s.boundDigitsBy(integer.ExclusiveMinimum, 1, "", "-")
	s.boundDigitsBy(integer.Maximum, 0, "-", "")
	s.boundDigitsBy(integer.ExclusiveMaximum, 1, "-", "")
}

// boundDigitsBy adds one bound as a pattern. The margin is 1 for an exclusive bound, and 0 otherwise. The strings
// inward and outward are the signs of the numbers far on the allowed and on the forbidden side: "" and "-" for a
// minimum, and the reverse for a maximum.
func (s *schema) boundDigitsBy(bound json.Number, margin int64, inward, outward string) {
	least, ok := new(big.Int).SetString(bound.String(), 10)
	if !ok {
		return
	}
	if inward == "-" {
		least.Neg(least)
	}
	least.Add(least, big.NewInt(margin))
	if least.Sign() > 0 {
		s.addPattern("^" + inward + atLeast(least.String()) + "$")
		return
	}
	s.forbid("^" + outward + atLeast(least.Sub(big.NewInt(1), least).String()) + "$")
}

// atLeast returns a pattern for the numbers that are no less than a positive one. Such
// a number is that one, has more digits, or is greater at the first digit that differs.
func atLeast(digits string) string {
	choices := []string{digits, fmt.Sprintf("[1-9][0-9]{%d,}", len(digits))}
	for i, digit := range digits {
		if digit != '9' {
			choices = append(choices, fmt.Sprintf("%s[%c-9][0-9]{%d}", digits[:i], digit+1, len(digits)-i-1))
		}
	}
	return "0*(" + strings.Join(choices, "|") + ")"
}
