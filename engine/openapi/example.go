package openapi

import (
	"encoding/json"
	"net/mail"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// parse reads the text of an example tag as a value that the schema allows.
func (s *schema) parse(text string) (value any, ok bool) {
	for _, value := range s.candidates(text, true) {
		if s.allows(value) {
			return value, true
		}
	}
	return nil, false
}

// candidates returns the values that text may stand for, the most likely first. If splits is set, text may be a
// list with commas.
func (s *schema) candidates(text string, splits bool) (values []any) {
	core := s.core()
	if core.is("string") {
		return []any{text}
	}
	if value := new(any); json.Valid([]byte(text)) && decodeExactly([]byte(text), value) == nil {
		values = append(values, *value)
	}
	if core.Items == nil || !splits {
		return append(values, text)
	}
	var items []any
	for part := range strings.SplitSeq(text, ",") {
		items = append(items, core.Items.candidates(strings.TrimSpace(part), false)[0])
	}
	return append(values, items)
}

// core returns the schema behind any references and "or null" alternatives.
func (s *schema) core() *schema {
	for range 8 { // The loop is bounded, since a pointer type may lead to itself.
		if s.Ref != nil && s.Ref.schema != nil {
			s = s.Ref.schema
		} else if len(s.AnyOf) == 2 && s.AnyOf[1].is("null") {
			s = s.AnyOf[0]
		}
	}
	return s
}

// allows reports whether value fits the schema. It checks only the keywords that an example is likely to break.
func (s *schema) allows(value any) bool {
	if value == nil {
		return s.Type == nil && s.Ref == nil || s.is("null")
	}
	s = s.core()
	if s.Enum != nil && !slices.ContainsFunc(s.Enum, func(choice any) bool { return literals(choice) == literals(value) }) {
		return false
	}
	switch value := value.(type) {
	case string:
		return s.takes("string") && s.allowsText(value)
	case json.Number:
		return (s.takes("number") || s.is("integer") && !strings.ContainsAny(value.String(), ".eE")) && isWithin(value, s.Minimum, s.Maximum) &&
			(s.ExclusiveMinimum == "" || isLess(s.ExclusiveMinimum, value)) && (s.ExclusiveMaximum == "" || isLess(value, s.ExclusiveMaximum))
	case []any:
		return s.takes("array") && isWithin(whole(int64(len(value))), s.MinItems, s.MaxItems) &&
			(s.Items == nil || !slices.ContainsFunc(value, func(item any) bool { return !s.Items.allows(item) }))
	case map[string]any:
		return s.takes("object") && !slices.ContainsFunc(s.Properties, func(p property) bool {
			member, has := value[p.name]
			return has && !p.schema.allows(member) || !has && slices.Contains(s.Required, p.name)
		})
	}
	return s.takes("boolean")
}

func (s *schema) takes(name string) bool { return s.Type == nil || s.is(name) }

func isWithin(n, least, most json.Number) bool {
	return (least == "" || !isLess(n, least)) && (most == "" || !isLess(most, n))
}

var uuidPattern = regexp.MustCompile(`^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$`)

func (s *schema) allowsText(text string) bool {
	if pattern, err := regexp.Compile(s.Pattern); err == nil && !pattern.MatchString(text) {
		return false
	}
	var err error
	switch s.Format {
	case "date-time":
		_, err = time.Parse(time.RFC3339, text)
	case "date":
		_, err = time.Parse(time.DateOnly, text)
	case "email":
		_, err = mail.ParseAddress(text)
	case "uri":
		if address, err := url.Parse(text); err != nil || !address.IsAbs() {
			return false
		}
	case "uuid":
		return uuidPattern.MatchString(text)
	}
	return err == nil && isWithin(whole(int64(utf8.RuneCountInString(text))), s.MinLength, s.MaxLength)
}
