package openapi

// A type gets a custom schema from its method OpenAPISchema, from Options.Schemas or from Options.Unions. Such a
// type always becomes a component, so that a generated client has one enum or one union for it.

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/output/jsonwriter"
)

const schemaMethod = "OpenAPISchema"

type schemaProvider interface{ OpenAPISchema() string }

// customSchema returns a reference to the custom schema of a type, or nil if it has none. It calls derive for the
// schema of the Go type, if the custom keywords only add to that.
func (cs *components) customSchema(u use, derive func() *schema) *schema {
	if choice, isUnion := cs.options.Unions[u.t]; isUnion {
		build := func() *schema {
			return cs.shared(cs.plainUse(u.t), func() *schema { return cs.unionSchema(u.t, choice) })
		}
		if u.source != "" {
			return inRequest(cs, build)
		}
		return build()
	}
	keywords := cs.customKeywords(u.t)
	if keywords == nil {
		return nil
	}
	replaces := slices.ContainsFunc([]string{"type", "oneOf", "anyOf", "$ref"}, func(key string) bool { return keywords[key] != nil })
	switch isBasic := basicSchema(u.t).Type != nil; {
	case replaces || isBasic && !jsonwriter.MarshalsItself(u.t) && (u.t.Kind() == reflect.String || !scalar.IsText(u.t)):
		u = use{t: u.t} // The schema is the same for inputs and results.
	case isBasic && u.source != "" && u.source != decoded:
		u = use{t: u.t, source: bind.JSON} // The schema is the same for every source of input.
	}
	return cs.shared(u, func() (s *schema) {
		s = new(schema)
		if !replaces {
			s = derive()
		}
		if err := s.adopt(keywords); err != nil {
			cs.mistake(badSchema(u.t, err))
		}
		return s
	})
}

func badSchema(t reflect.Type, err error) *diag.Error {
	return diag.Errorf("the schema of %s cannot be used: %v.", t, err).Fix(`Give a JSON object, such as {"type": "string", "format": "date"}.`)
}

// customKeywords returns the keywords of a type's custom schema, or nil.
func (cs *components) customKeywords(t reflect.Type) (keywords map[string]json.RawMessage) {
	text, isCustom := cs.options.Schemas[t]
	err := diag.Catch(func() error {
		if provider, has := cs.schemaProviderOf(t); has && !isCustom {
			text, isCustom = provider.OpenAPISchema(), true
		}
		if !isCustom {
			return nil
		}
		return json.Unmarshal([]byte(text), &keywords)
	})
	if err != nil {
		cs.mistake(badSchema(t, err))
		return nil
	}
	return keywords
}

// schemaProviderOf returns a value of t on which to call OpenAPISchema. It ignores a method that is promoted from
// an embedded field, unless MarshalJSON or MarshalText is promoted too.
func (cs *components) schemaProviderOf(t reflect.Type) (schemaProvider, bool) {
	if _, has := reflect.PointerTo(t).MethodByName(schemaMethod); !has {
		return nil, false
	}
	if inject.IsPromoted(t, schemaMethod) && !inject.IsPromoted(t, "MarshalJSON") && !inject.IsPromoted(t, "MarshalText") {
		return nil, false
	}
	provider, ok := reflect.TypeAssert[schemaProvider](reflect.New(t))
	if !ok {
		cs.warn(diag.Errorf("%s of %s is not called.", schemaMethod, t).Fix("Let it take nothing, and return a string."))
	}
	return provider, ok
}

// adopt adds custom keywords to s. It parses those that the rules and the page use, and keeps the others as raw
// JSON.
func (s *schema) adopt(keywords map[string]json.RawMessage) error {
	read := map[string]any{
		"type": &s.Type, "format": &s.Format, "description": &s.Description, "pattern": &s.Pattern, "enum": &s.Enum, "examples": &s.Examples,
		"minimum": &s.Minimum, "maximum": &s.Maximum, "minLength": &s.MinLength, "maxLength": &s.MaxLength,
	}
	for _, key := range slices.Sorted(maps.Keys(keywords)) {
		if into := read[key]; into == nil {
			s.set(key, keywords[key])
		} else if err := decodeExactly(keywords[key], into); err != nil {
			return err
		}
	}
	return nil
}

func decodeExactly(text []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	return decoder.Decode(into)
}

type discriminator struct {
	Name    string                `json:"propertyName"`
	Mapping map[string]*component `json:"mapping"`
}

func (cs *components) unionSchema(t reflect.Type, choice Union) *schema {
	s := &schema{Discriminator: &discriminator{choice.Discriminator, map[string]*component{}}}
	if len(choice.Variants) == 0 {
		cs.mistake(badUnion(t, "has no variants"))
	}
	for _, value := range slices.Sorted(maps.Keys(choice.Variants)) {
		variant := cs.variant(t, choice.Discriminator, reflect.TypeOf(choice.Variants[value]))
		if variant == nil {
			cs.mistake(badUnion(t, "cannot have the variant "+literals(value)))
			continue
		}
		s.OneOf = union(s.OneOf, []*schema{{Ref: variant}})
		s.Discriminator.Mapping[value] = variant
		// The variant's schema may still be under construction, so it is changed later.
		cs.deferred = append(cs.deferred, func() { variant.schema.pin(choice.Discriminator, value) })
	}
	return s
}

func badUnion(t reflect.Type, fault string) *diag.Error {
	return diag.Errorf("the union %s %s.", t, fault).Fix("Give named structs that it can hold, each with a string field whose JSON name is the Discriminator.")
}

// variant returns the component of t as a variant of the union of, whose discriminator is member. It returns nil
// if t cannot be such a variant.
func (cs *components) variant(of reflect.Type, member string, t reflect.Type) *component {
	if t == nil || of.Kind() == reflect.Interface && !t.Implements(of) && !reflect.PointerTo(t).Implements(of) {
		return nil
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct || t.Name() == "" || member == "" {
		return nil
	}
	if jsonwriter.MarshalsItself(t) { // Its marshalling method is trusted to write the discriminator.
		return cmp.Or(cs.customSchema(cs.plainUse(t), func() *schema { return cs.outputObject(t) }), cs.byKind(t, nil)).Ref
	}
	if !slices.ContainsFunc(jsonwriter.Fields(t), func(f jsonwriter.Field) bool { return f.Key == member && f.Type.Kind() == reflect.String }) {
		return nil
	}
	return cs.nonNil(t, false, nil).Ref
}

// pin restricts a variant's discriminator to value, together with any values pinned before. That makes the
// variants of a union mutually exclusive.
func (s *schema) pin(member, value string) {
	i := slices.IndexFunc(s.Properties, func(p property) bool { return p.name == member })
	if i < 0 {
		i = len(s.Properties)
		s.add(member, typed("string"), true)
	}
	if known := s.Properties[i].schema; !known.isPinned {
		s.Properties[i].schema = &schema{Type: types{"string"}, Description: known.Description, isPinned: true}
	}
	pinned := s.Properties[i].schema
	pinned.Enum = union(pinned.Enum, []any{value})
	s.require(member)
}
