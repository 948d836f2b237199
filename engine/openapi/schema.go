package openapi

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/flight/flight/internal/input/tags"
)

// schema is a JSON Schema. The zero value allows anything.
type schema struct {
	Ref         *component `json:"$ref,omitempty"`
	Type        types      `json:"type,omitempty"`
	Format      string     `json:"format,omitempty"`
	Description string     `json:"description,omitempty"`
	Encoding    string     `json:"contentEncoding,omitempty"`
	Pattern     string     `json:"pattern,omitempty"`
	Enum        []any      `json:"enum,omitempty"`
	Default     any        `json:"default,omitempty"`
	Examples    []any      `json:"examples,omitempty"`
	Deprecated  bool       `json:"deprecated,omitempty"`
	ReadOnly    bool       `json:"readOnly,omitempty"`
	WriteOnly   bool       `json:"writeOnly,omitempty"`

	Minimum          json.Number `json:"minimum,omitempty"`
	Maximum          json.Number `json:"maximum,omitempty"`
	ExclusiveMinimum json.Number `json:"exclusiveMinimum,omitempty"`
	ExclusiveMaximum json.Number `json:"exclusiveMaximum,omitempty"`
	MinLength        json.Number `json:"minLength,omitempty"`
	MaxLength        json.Number `json:"maxLength,omitempty"`
	MinItems         json.Number `json:"minItems,omitempty"`
	MaxItems         json.Number `json:"maxItems,omitempty"`
	MinProperties    json.Number `json:"minProperties,omitempty"`
	MaxProperties    json.Number `json:"maxProperties,omitempty"`
	UniqueItems      bool        `json:"uniqueItems,omitempty"`

	Items         *schema        `json:"items,omitempty"`
	Properties    properties     `json:"properties,omitempty"`
	Required      []string       `json:"required,omitempty"`
	Keys          *schema        `json:"propertyNames,omitempty"`
	Values        *schema        `json:"additionalProperties,omitempty"`
	AnyOf         []*schema      `json:"anyOf,omitempty"`
	OneOf         []*schema      `json:"oneOf,omitempty"`
	Discriminator *discriminator `json:"discriminator,omitempty"`
	AllOf         []*schema      `json:"allOf,omitempty"`
	Not           *schema        `json:"not,omitempty"`
	XML           xmlHints       `json:"xml,omitzero"`

	more     map[string]json.RawMessage // Further keywords, which replace those above.
	isPinned bool                       // It is the schema of a union's discriminator. See pin.
}

// set adds a keyword that schema has no field for.
func (s *schema) set(keyword string, value json.RawMessage) {
	more := map[string]json.RawMessage{} // A copy of the schema may share the old map.
	maps.Copy(more, s.more)
	more[keyword] = value
	s.more = more
}

// MarshalJSON adds the further keywords.
func (s *schema) MarshalJSON() ([]byte, error) {
	type fields schema
	text, err := json.Marshal((*fields)(s))
	if err != nil || s.more == nil {
		return text, err
	}
	var keywords map[string]json.RawMessage
	if err := json.Unmarshal(text, &keywords); err != nil {
		return nil, err
	}
	maps.Copy(keywords, s.more)
	return json.Marshal(keywords)
}

type xmlHints struct {
	Name        string `json:"name,omitempty"`
	IsAttribute bool   `json:"attribute,omitempty"`
	IsText      bool   `json:"x-text,omitempty"`
}

type types []string

// MarshalJSON writes a single type without a list.
func (t types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

// UnmarshalJSON accepts a single type or a list.
func (t *types) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	return json.Unmarshal(text, (*[]string)(t))
}

type properties []property

type property struct {
	name   string
	schema *schema
}

// MarshalJSON keeps the order of the struct's fields.
func (all properties) MarshalJSON() ([]byte, error) {
	text := []byte("{")
	for i, p := range all {
		member, err := json.Marshal(map[string]*schema{p.name: p.schema})
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, member[1:len(member)-1]...)
	}
	return append(text, '}'), nil
}

func typed(name string) *schema { return &schema{Type: types{name}} }

func formatted(name, format string) *schema { return &schema{Type: types{name}, Format: format} }

func (s *schema) is(name string) bool { return slices.Contains(s.Type, name) }

func (s *schema) add(name string, member *schema, isRequired bool) {
	s.Properties = append(s.Properties, property{name, member})
	if isRequired {
		s.require(name)
	}
}

func (s *schema) require(name string) { s.Required = union(s.Required, []string{name}) }

// orNull returns a schema that also allows null. It may change s.
func (s *schema) orNull() *schema {
	switch {
	case s.is("null") || reflect.ValueOf(*s).IsZero():
	case len(s.AnyOf) > 0:
		s.AnyOf = union(s.AnyOf, []*schema{typed("null")})
	case s.Ref != nil && s.Ref.schema != nil && s.Ref.schema.is("null"):
	case s.Ref != nil || s.Enum != nil || s.Type == nil:
		return &schema{AnyOf: []*schema{s, typed("null")}}
	default:
		s.Type = append(s.Type, "null")
	}
	return s
}

// orNullUnder is orNull, unless the rules ask for a value.
func (s *schema) orNullUnder(rules tags.Rules) *schema {
	if rules.First().Name == "required" {
		return s
	}
	return s.orNull()
}

func (s *schema) withoutNull() *schema {
	if len(s.AnyOf) == 2 && s.AnyOf[1].is("null") {
		return s.AnyOf[0]
	}
	s.Type = slices.DeleteFunc(slices.Clone(s.Type), func(name string) bool { return name == "null" })
	return s
}

// refusingNull is like withoutNull, but also forbids null in a schema that allows anything.
func (s *schema) refusingNull() *schema {
	s = s.withoutNull()
	if core := s.core(); core.is("null") || core.Type == nil && core.Enum == nil && core.Not == nil && core.OneOf == nil && s.Ref == nil {
		s.Not = typed("null")
	}
	return s
}

const integerPattern = `^-?[0-9]+$`

var (
	durationType = reflect.TypeFor[time.Duration]()
	numberType   = reflect.TypeFor[json.Number]()
)

func base64Schema() *schema { return &schema{Type: types{"string"}, Encoding: "base64"} }

// basicSchema describes a string, bool or number by its kind alone. For other kinds it allows anything.
func basicSchema(t reflect.Type) *schema {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.String:
		return typed("string")
	case t.Kind() == reflect.Bool:
		return typed("boolean")
	case t.Kind() == reflect.Float32:
		return formatted("number", "float")
	case t.Kind() == reflect.Float64:
		return formatted("number", "double")
	case zero.CanInt() && t.Bits() >= 32:
		return formatted("integer", "int"+strconv.Itoa(t.Bits()))
	case zero.CanInt():
		return &schema{Type: types{"integer"}, Minimum: whole(-1 << (t.Bits() - 1)), Maximum: whole(1<<(t.Bits()-1) - 1)}
	case zero.CanUint() && t.Bits() <= 32:
		return &schema{Type: types{"integer"}, Minimum: "0", Maximum: whole(math.MaxUint32 >> (32 - t.Bits()))}
	case zero.CanUint():
		return &schema{Type: types{"integer"}, Minimum: "0"}
	}
	return &schema{}
}

func whole(n int64) json.Number { return json.Number(strconv.FormatInt(n, 10)) }

func listSchema(t reflect.Type, items *schema) *schema {
	list := &schema{Type: types{"array"}, Items: items}
	if t.Kind() == reflect.Array {
		list.MinItems, list.MaxItems = whole(int64(t.Len())), whole(int64(t.Len()))
	}
	return list
}

func mapSchema(values *schema, hasIntegerKeys bool) *schema {
	object := &schema{Type: types{"object"}, Values: values}
	if hasIntegerKeys {
		object.Keys = &schema{Type: types{"string"}, Pattern: integerPattern}
	}
	return object
}
