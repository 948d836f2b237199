package openapi

import (
	"encoding/json"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// splitRules parts a validate tag into the rules for a value, for its keys and for its elements.
func splitRules(rules []string) (own, keys, elements []string) {
	dive := slices.Index(rules, "dive")
	if dive < 0 {
		return rules, nil, nil
	}
	own, elements = rules[:dive], rules[dive+1:]
	if len(elements) == 0 || elements[0] != "keys" {
		return own, nil, elements
	}
	if end := slices.Index(elements, "endkeys"); end >= 0 {
		return own, elements[1:end], elements[end+1:]
	}
	return own, elements[1:], nil
}

// rulesBehind gives the rules for what a pointer points to. To a pointer, required and omitempty only speak of nil.
func rulesBehind(rules []string) []string {
	own, _, _ := splitRules(rules)
	kept := slices.DeleteFunc(slices.Clone(own), func(rule string) bool { return rule == "required" || rule == "omitempty" })
	return append(kept, rules[len(own):]...)
}

// restricted is restrict for a schema that may be a reference, which stays one unless the rules add to it.
func (s *schema) restricted(t reflect.Type, rules []string) *schema {
	if s.Ref == nil || s.Ref.schema == nil {
		s.restrict(t, rules)
		return s
	}
	narrow := *s.Ref.schema
	if narrow.Enum != nil { // that says more than a length, or than not being zero
		rules = slices.DeleteFunc(slices.Clone(rules), func(rule string) bool { return !strings.HasPrefix(rule, "oneof=") })
	}
	narrow.AllOf = slices.Clip(narrow.AllOf)
	if narrow.restrict(t, rules); reflect.DeepEqual(&narrow, s.Ref.schema) {
		return s
	}
	return &narrow
}

// restrictedAsResult errs on the lax side. Results are not validated, so required only rules out null;
// and where the rules spare the zero value, that may be sent.
func (s *schema) restrictedAsResult(t reflect.Type, rules []string) *schema {
	sparesZero := slices.Contains(rules, "omitempty") || slices.Contains(rules, "omitzero")
	s = s.restricted(t, slices.DeleteFunc(slices.Clone(rules), func(rule string) bool {
		name, _, _ := strings.Cut(rule, "=")
		return name == "required" || sparesZero && !slices.Contains([]string{"oneof", "max", "lte", "lt", "unique"}, name)
	}))
	if !sparesZero || s.core().Enum == nil {
		return s
	}
	wider, zero := *s.core(), any(int64(0))
	if wider.is("string") {
		zero = ""
	}
	wider.Enum = union(slices.Clip(wider.Enum), []any{zero})
	return &wider
}

var (
	formats = map[string]string{
		"email": "email", "url": "uri", "http_url": "uri", "uri": "uri-reference", "uuid": "uuid", "uuid4": "uuid",
		"ipv4": "ipv4", "ipv6": "ipv6", "hostname": "hostname", "hostname_rfc1123": "hostname",
	}
	patterns = map[string]string{"notblank": `\S`, "alpha": `^[a-zA-Z]+$`, "alphanum": `^[a-zA-Z0-9]+$`, "number": `^[0-9]+$`}

	choice    = regexp.MustCompile(`'[^']*'|\S+`)
	unescaped = strings.NewReplacer("0x2C", ",", "0x7C", "|")
)

// restrict adds the rules that JSON Schema can say. They look at the Go value, so they count only
// where that is what the client sends: the length of a []byte is not that of its base64.
func (s *schema) restrict(t reflect.Type, rules []string) {
	if s.is("string") && t.Kind() != reflect.String {
		return
	}
	mayBeZero := false
	for _, rule := range rules {
		name, param, _ := strings.Cut(rule, "=")
		switch {
		case strings.Contains(rule, "|"):
		case name == "omitempty" || name == "omitzero":
			mayBeZero = true
		case name == "required" && !mayBeZero:
			s.refuseZero()
		case name == "oneof":
			s.allowOnly(choice.FindAllString(unescaped.Replace(param), -1))
		case name == "unique":
			s.UniqueItems = s.is("array")
		case name == "notblank" && !s.is("string"):
			s.limitSize("min", "1")
		case s.is("string") && formats[name] != "":
			s.Format = formats[name]
		case s.is("string") && patterns[name] != "":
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

func (s *schema) addPattern(pattern string) {
	if s.Pattern == "" {
		s.Pattern = pattern
	} else {
		s.AllOf = append(s.AllOf, &schema{Pattern: pattern})
	}
}

func (s *schema) allowOnly(choices []string) {
	s.Enum = nil
	for _, text := range choices {
		text = strings.ReplaceAll(text, "'", "")
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && s.is("integer") {
			s.Enum = union(s.Enum, []any{n})
		} else if s.is("string") {
			s.Enum = union(s.Enum, []any{text})
		}
	}
}

func (s *schema) limitValue(t reflect.Type, rule, param string) {
	limit, ok := parseLimit(param, s.is("integer"))
	if !ok || t == numberType { // to the validator, a json.Number is a string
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
		s.Minimum, s.Maximum = limit, limit
	}
}

// parseLimit reads a number as the validator does, to which 0x10 is one too.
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
		*least, *most = whole(size), whole(size)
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

func raise(bound *json.Number, to json.Number) {
	if *bound == "" || isLess(*bound, to) {
		*bound = to
	}
}

func lower(bound *json.Number, to json.Number) {
	if *bound == "" || isLess(to, *bound) {
		*bound = to
	}
}

func isLess(a, b json.Number) bool {
	x, _ := a.Float64() // both have been written from numbers
	y, _ := b.Float64()
	return x < y
}
