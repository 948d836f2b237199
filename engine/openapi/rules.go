package openapi

// This file translates the rules of validate tags into the keywords of JSON Schema. A rule that has no keyword is
// left out.

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/input/tags"
)

// rulesBehind returns the rules for what a pointer points to. It drops required and omitempty, which for a pointer
// concern only nil.
func rulesBehind(rules tags.Rules) tags.Rules {
	own := rules.Own()
	return append(own.Without("required", "omitempty"), rules[len(own):]...)
}

// restricted is like restrict, for a schema that may be a reference. If the rules add nothing, it returns the
// reference. Otherwise it returns a restricted copy of the component.
func (s *schema) restricted(t reflect.Type, rules tags.Rules) *schema {
	if s.Ref == nil || s.Ref.schema == nil {
		s.restrict(t, rules)
		return s
	}
	narrow := *s.Ref.schema
	if narrow.Enum != nil { // An enum already says more than a length or "not zero" would.
		rules = rules.Except(func(rule tags.Rule) bool { return rule.Name != "oneof" })
	}
	narrow.AllOf = slices.Clip(narrow.AllOf)
	narrow.restrict(t, rules)
	if reflect.DeepEqual(&narrow, s.Ref.schema) {
		return s
	}
	return &narrow
}

// restrictedAsResult is like restricted, but more lenient, since results are not validated. The rule required only
// rules out null. If the rules exempt the zero value, as omitempty does, the schema allows it.
func (s *schema) restrictedAsResult(t reflect.Type, rules tags.Rules) *schema {
	allowsZero := rules.Has("omitempty", "omitzero")
	s = s.restricted(t, rules.Except(func(rule tags.Rule) bool {
		return rule.Name == "required" || allowsZero && rule.Name != "oneof" && !takesZero(rule)
	}))
	if !allowsZero || s.core().Enum == nil {
		return s
	}
	wider, zero := *s.core(), any(int64(0))
	if wider.is("string") {
		zero = ""
	}
	wider.Enum = union(slices.Clip(wider.Enum), []any{zero})
	return &wider
}

// takesZero reports whether a rule is sure to hold for a zero value.
func takesZero(rule tags.Rule) bool {
	isUpperBound := rule.Name == "max" || rule.Name == "lte" || rule.Name == "lt" && rule.Param != "0"
	return rule.Name == "unique" || isUpperBound && !strings.HasPrefix(rule.Param, "-")
}

var (
	formats = map[string]string{
		"email": "email", "url": "uri", "http_url": "uri", "uri": "uri-reference", "uuid": "uuid", "uuid4": "uuid",
		"ipv4": "ipv4", "ipv6": "ipv6", "hostname": "hostname", "hostname_rfc1123": "hostname",
	}
	// patterns holds the pattern of each rule. If the rule has a format too, the pattern covers only what the format
	// does not.
	patterns = map[string]string{
		"notblank": `\S`, "alpha": `^[a-zA-Z]+$`, "alphanum": `^[a-zA-Z0-9]+$`, "number": `^[0-9]+$`,
		"uri":      `^(/|[a-zA-Z][a-zA-Z0-9+.-]*:)`,
		"http_url": `^[hH][tT][tT][pP][sS]?://[^/?#]`,
		"uuid4":    `^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`,
		"hostname": `^[a-zA-Z](.*[^.])?$`, "hostname_rfc1123": `[^.]$`,
	}

	unescaped = strings.NewReplacer("0x2C", ",", "0x7C", "|")
)

// restrict adds the rules that JSON Schema can express. Rules apply to the Go value, so they count only if that is
// what the client sends: the length of a []byte is not the length of its base64.
func (s *schema) restrict(t reflect.Type, rules tags.Rules) {
	if s.is("string") && t.Kind() != reflect.String {
		return
	}
	mayBeZero := false
	for _, rule := range rules {
		switch name, param := rule.Name, rule.Param; {
		case name == "omitempty" || name == "omitzero":
			mayBeZero = true
		case name == "required" && !mayBeZero:
			s.refuseZero()
		case name == "oneof":
			s.allowOnly(rule.Words())
		case name == "unique":
			s.UniqueItems = s.is("array")
		case name == "notblank" && !s.is("string"):
			s.limitSize("min", "1")
			s.refuseZero()
		case s.is("string") && formats[name]+patterns[name] != "":
			s.addFormat(formats[name])
			s.addPattern(patterns[name])
		case s.is("integer") || s.is("number"):
			s.limitValue(t, name, param)
		default:
			s.limitSize(name, param)
		}
	}
}

func (s *schema) refuseZero() {
	switch {
	case s.is("string"):
		s.limitSize("min", "1")
	case s.is("boolean"):
		s.Enum = []any{true}
	case s.is("integer") || s.is("number"):
		s.Not = &schema{Enum: []any{0}}
	}
}

func (s *schema) addFormat(format string) {
	if s.Format == "" {
		s.Format = format
	} else if format != "" && format != s.Format {
		s.AllOf = append(s.AllOf, &schema{Format: format})
	}
}

func (s *schema) addPattern(pattern string) {
	if s.Pattern == "" {
		s.Pattern = pattern
	} else if pattern != "" {
		s.AllOf = append(s.AllOf, &schema{Pattern: pattern})
	}
}

func (s *schema) allowOnly(choices []string) {
	s.Enum = nil
	for _, text := range choices {
		text = unescaped.Replace(strings.ReplaceAll(text, "'", ""))
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && s.is("integer") {
			s.Enum = union(s.Enum, []any{n})
		} else if s.is("string") {
			s.Enum = union(s.Enum, []any{text})
		}
	}
}

func (s *schema) limitValue(t reflect.Type, rule, param string) {
	limit, ok := parseLimit(param, s.is("integer"))
	if !ok || t == numberType { // The validator treats a json.Number as a string.
		return
	}
	switch rule {
	case "min", "gte":
		raise(&s.Minimum, limit)
	case "max", "lte":
		lower(&s.Maximum, limit)
	case "gt":
		raise(&s.ExclusiveMinimum, limit)
	case "lt":
		lower(&s.ExclusiveMaximum, limit)
	case "len", "eq":
		raise(&s.Minimum, limit)
		lower(&s.Maximum, limit)
	}
}

// parseLimit parses a rule's number as the validator does, which also accepts forms such as 0x10.
func parseLimit(text string, isInteger bool) (json.Number, bool) {
	if n, err := strconv.ParseInt(text, 0, 64); err == nil && isInteger {
		return whole(n), true
	}
	if n, err := strconv.ParseUint(text, 0, 64); err == nil && isInteger {
		return json.Number(strconv.FormatUint(n, 10)), true
	}
	n, parseErr := strconv.ParseFloat(text, 64)
	number, err := json.Marshal(n)
	return json.Number(number), parseErr == nil && err == nil
}

func (s *schema) limitSize(rule, param string) {
	least, most := s.sizeLimits()
	size, err := strconv.ParseInt(param, 0, 64)
	if least == nil || err != nil || size < 0 {
		return
	}
	switch rule {
	case "min", "gte":
		raise(least, whole(size))
	case "max", "lte":
		lower(most, whole(size))
	case "gt":
		raise(least, whole(size+1))
	case "lt":
		lower(most, whole(max(size-1, 0)))
	case "len":
		raise(least, whole(size))
		lower(most, whole(size))
	}
}

func (s *schema) sizeLimits() (least, most *json.Number) {
	switch {
	case s.is("string"):
		return &s.MinLength, &s.MaxLength
	case s.is("array"):
		return &s.MinItems, &s.MaxItems
	case s.Values != nil:
		return &s.MinProperties, &s.MaxProperties
	}
	return nil, nil
}

// raise sets a lower bound, unless it is higher already.
func raise(bound *json.Number, to json.Number) {
	if *bound == "" || isLess(*bound, to) {
		*bound = to
	}
}

// lower sets an upper bound, unless it is lower already.
func lower(bound *json.Number, to json.Number) {
	if *bound == "" || isLess(to, *bound) {
		*bound = to
	}
}

func isLess(a, b json.Number) bool {
	x, _ := a.Float64() // Both were formatted from numbers, so they parse.
	y, _ := b.Float64()
	return x < y
}
