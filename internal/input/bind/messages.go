package bind

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/tags"
)

// messageFor returns the message for a value of some kind that has broken a rule. The rule must have no alternatives,
// and must already call other fields by the names that the client uses.
func messageFor(rule tags.Rule, kind reflect.Kind) string {
	name := strings.Replace(rule.Name, "csfield", "field", 1)
	isNil := kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Invalid
	switch {
	case rule.IsRequired(), name == "skip_unless", isNil:
		return "is required"
	case rule.IsConditional():
		return exclusionMessage(rule)
	case mustBe[name] != "":
		return "must be " + mustBe[name]
	case mustHoldOnly[name] != "":
		return "must hold only " + mustHoldOnly[name]
	case bounds[name] != "" && rule.Param != "":
		return boundMessage(kind, bounds[name]+rule.Param)
	case phrases[name] != "":
		return strings.ReplaceAll(phrases[name], "%s", rule.Param)
	}
	// The rule comes from a newer version of the validator.
	return "breaks the rule " + strings.TrimSuffix(rule.Name+"="+rule.Param, "=")
}

// exclusionMessage returns the message for excluded_if and its relatives.
func exclusionMessage(rule tags.Rule) string {
	words := rule.Words()
	var pairs []string
	for pair := range slices.Chunk(words, 2) {
		pairs = append(pairs, strings.Join(pair, " is "))
	}
	return "must be left out " + map[string]string{
		"excluded_if":          "if " + strings.Join(pairs, " and "),
		"excluded_unless":      "unless " + strings.Join(pairs, " and "),
		"excluded_with":        "if there is " + strings.Join(words, " or "),
		"excluded_with_all":    "if there is " + strings.Join(words, " and "),
		"excluded_without":     "unless there is " + strings.Join(words, " and "),
		"excluded_without_all": "unless there is " + strings.Join(words, " or "),
	}[rule.Name]
}

var bounds = map[string]string{
	"min": "at least ", "gte": "at least ", "max": "at most ", "lte": "at most ", "len": "exactly ", "gt": "more than ", "lt": "less than ",
}

// boundMessage returns the message for a bound such as "at least 3", in the unit that suits the kind.
func boundMessage(kind reflect.Kind, bound string) string {
	plural := "s"
	if strings.HasSuffix(bound, " 1") {
		plural = ""
	}
	switch kind {
	case reflect.String:
		return "must have " + bound + " character" + plural
	case reflect.Slice, reflect.Array, reflect.Map:
		return "must have " + bound + " item" + plural
	default:
		return "must be " + bound
	}
}
