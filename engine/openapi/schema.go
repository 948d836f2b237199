package openapi

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"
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

	Items      *schema    `json:"items,omitempty"`
	Properties properties `json:"properties,omitempty"`
	Required   []string   `json:"required,omitempty"`
	Keys       *schema    `json:"propertyNames,omitempty"`
	Values     *schema    `json:"additionalProperties,omitempty"`
	AnyOf      []*schema  `json:"anyOf,omitempty"`
	AllOf      []*schema  `json:"allOf,omitempty"`
	Not        *schema    `json:"not,omitempty"`
	XML        xmlHints   `json:"xml,omitzero"`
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

func (s *schema) orNull() *schema {
	switch {
	case s.is("null") || reflect.ValueOf(*s).IsZero():
	case len(s.AnyOf) > 0:
		s.AnyOf = union(s.AnyOf, []*schema{typed("null")})
	case s.Ref != nil || s.Enum != nil:
		return &schema{AnyOf: []*schema{s, typed("null")}}
	default:
		s.Type = append(s.Type, "null")
	}
	return s
}

const integerPattern = `^-?[0-9]+$`

var (
	timeType     = reflect.TypeFor[time.Time]()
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

// quoted describes a basic value under JSON's string option.
func quoted(s *schema) *schema {
	switch {
	case s.is("integer"):
		return &schema{Type: types{"string"}, Pattern: integerPattern}
	case s.is("number"):
		return &schema{Type: types{"string"}, Pattern: `^-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?$`}
	case s.is("boolean"):
		return &schema{Type: types{"string"}, Enum: []any{"true", "false"}}
	}
	return &schema{Type: types{"string"}, Pattern: `^".*"$`}
}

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
