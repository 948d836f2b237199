package openapi

// A type can state its schema, and the options can for it. Such a type is a component, so that clients get one enum or one union.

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

type schemaStater interface{ OpenAPISchema() string }

// stated returns nil for a type of which nothing is stated. Derive gives what its Go type says, for a source or as a result.
func (cs *components) stated(u use, derive func() *schema) *schema {
	if choice, isUnion := cs.options.Unions[u.t]; isUnion {
		build := func() *schema {
			return cs.shared(cs.plainUse(u.t), func() *schema { return cs.unionSchema(u.t, choice) })
		}
		if u.source != "" {
			return inRequest(cs, build)
		}
		return build()
	}
	keywords := cs.statement(u.t)
	if keywords == nil {
		return nil
	}
	replaces := slices.ContainsFunc([]string{"type", "oneOf", "anyOf", "$ref"}, func(key string) bool { return keywords[key] != nil })
	switch isBasic := basicSchema(u.t).Type != nil; {
	case replaces || isBasic && !jsonwriter.MarshalsItself(u.t) && (u.t.Kind() == reflect.String || !scalar.IsText(u.t)):
		u = use{t: u.t} // it is the same in both directions
	case isBasic && u.source != "" && u.source != decoded:
		u = use{t: u.t, source: bind.JSON} // and else the same from every source
	}
	return cs.shared(u, func() (s *schema) {
		if s = new(schema); !replaces {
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

// statement returns the keywords that are stated for a type, or nil.
func (cs *components) statement(t reflect.Type) (keywords map[string]json.RawMessage) {
	text, isStated := cs.options.Schemas[t]
	err := diag.Catch(func() error {
		if stater, has := cs.staterOf(t); has && !isStated {
			text, isStated = stater.OpenAPISchema(), true
		}
		if !isStated {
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

// staterOf passes over a method that a struct has only from a part of it, unless that part also writes its JSON.
func (cs *components) staterOf(t reflect.Type) (schemaStater, bool) {
	if _, has := reflect.PointerTo(t).MethodByName(schemaMethod); !has {
		return nil, false
	}
	if inject.IsPromoted(t, schemaMethod) && !inject.IsPromoted(t, "MarshalJSON") && !inject.IsPromoted(t, "MarshalText") {
		return nil, false
	}
	stater, ok := reflect.TypeAssert[schemaStater](reflect.New(t))
	if !ok {
		cs.warn(diag.Errorf("%s of %s is not called.", schemaMethod, t).Fix("Let it take nothing, and return a string."))
	}
	return stater, ok
}

// adopt sets keywords. It reads those that rules and the page look at, and keeps the others as they are.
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
		s.OneOf, s.Discriminator.Mapping[value] = union(s.OneOf, []*schema{{Ref: variant}}), variant
		cs.afterwards = append(cs.afterwards, func() { variant.schema.pin(choice.Discriminator, value) }) // it may still be in the making
	}
	return s
}

func badUnion(t reflect.Type, fault string) *diag.Error {
	return diag.Errorf("the union %s %s.", t, fault).Fix("Give named structs that it can hold, each with a string field whose JSON name is the Discriminator.")
}

// variant returns nil for a type that cannot be one.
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
	if jsonwriter.MarshalsItself(t) { // it adds the member itself
		return cmp.Or(cs.stated(cs.plainUse(t), func() *schema { return cs.outputObject(t) }), cs.byKind(t, nil)).Ref
	}
	if !slices.ContainsFunc(jsonwriter.Fields(t), func(f jsonwriter.Field) bool { return f.Key == member && f.Type.Kind() == reflect.String }) {
		return nil
	}
	return cs.nonNil(t, false, nil).Ref
}

// pin lets a member have one more value, and no other than those pinned. That keeps a union's variants apart.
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
