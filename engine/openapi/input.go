package openapi

// This file makes the schemas of inputs. It walks a bind.View, which is a type as one source (JSON, XML, a form,
// the query) fills it, so the schema has exactly the fields and names that binding reads.

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/tags"
)

// input returns the schema of what binding fills, under the rules of a validate tag. The schema is stricter than
// binding, which also accepts "yes" for true, and a date for a time.
func (cs *components) input(v bind.View, rules tags.Rules) *schema {
	s := cs.inputValue(v, rules)
	switch isNilable := isPointer(v) || v.Type().Kind() == reflect.Interface; {
	case v.Source != bind.JSON:
		return s
	case rules.Own().Has(tags.NotNull), isNilable && rules.RefusesNil():
		return s.refusingNull()
	case isPointer(v):
		return s.orNull()
	}
	return s
}

// inputValue is like input, but does not decide whether null is allowed.
func (cs *components) inputValue(v bind.View, rules tags.Rules) *schema {
	if isPointer(v) {
		return cs.inputBehind(v, rules)
	}
	own, keys, elements := rules.Split()
	t := v.Type()
	s := cs.customSchema(cs.useOf(v), func() *schema { return cs.inputOutline(v, nil, nil) })
	if s == nil && v.IsOpaque() {
		s = inRequest(cs, func() *schema { return cs.nullable(t, rules) })
		if s != nil {
			return s
		}
	}
	if s == nil {
		s = cs.unrestricted(v, keys, elements)
	}
	if s.core().is("string") && !isPlainString(t) {
		return s
	}
	return s.restricted(t, own)
}

func (cs *components) useOf(v bind.View) use { return use{v.Type(), v.Source, cs.isClosed} }

func isPointer(v bind.View) bool { return v.Type().Kind() == reflect.Pointer && !v.IsFile() }

// inputBehind returns the schema of what the pointer v points to.
func (cs *components) inputBehind(v bind.View, rules tags.Rules) *schema {
	if !v.IsValidatedAsString() {
		rules = rulesBehind(rules)
	}
	return cs.schemaOf(cs.useOf(v), func() *schema { return cs.input(v.Elem(), rules) })
}

// unrestricted returns the schema of v before the rules for v itself are applied.
func (cs *components) unrestricted(v bind.View, keyRules, elementRules tags.Rules) *schema {
	// Such rules belong to the field, so the schema cannot be shared with other uses of the type.
	hasFieldRules := v.Type().Kind() != reflect.Struct && len(keyRules)+len(elementRules) > 0
	if v.IsFile() || v.IsScalar() || v.IsOpaque() || hasFieldRules {
		return cs.inputOutline(v, keyRules, elementRules)
	}
	return cs.schemaOf(cs.useOf(v), func() *schema { return cs.inputOutline(v, nil, nil) })
}

// inputOutline builds the schema of v from its Go type, without a custom schema and without making v a component.
func (cs *components) inputOutline(v bind.View, keyRules, elementRules tags.Rules) *schema {
	switch t := v.Type(); {
	case v.IsFile():
		return formatted("string", "binary")
	case v.IsScalar():
		return scalarSchema(t)
	case v.IsOpaque():
		cs.noteStruct(t)
		return opaqueSchema(t)
	case t.Kind() == reflect.Struct:
		return cs.inputObject(v)
	}
	return cs.collection(v, keyRules, elementRules)
}

// scalar describes a handler's argument from the path.
func (cs *components) scalar(t reflect.Type) *schema {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return cmp.Or(cs.customSchema(use{t: t, source: bind.Path}, func() *schema { return scalarSchema(t) }), scalarSchema(t))
}

func scalarSchema(t reflect.Type) *schema {
	switch usual := wellKnownScalar(t); {
	case t.Kind() == reflect.Pointer:
		return scalarSchema(t.Elem())
	case usual != nil && usual.is("string") && scalar.IsText(t):
		return usual
	case t == durationType:
		return &schema{Type: types{"string"}, Description: "A duration with a unit, as in 30s or 1h30m."}
	case scalar.IsText(t):
		return typed("string")
	}
	return basicSchema(t)
}

func opaqueSchema(t reflect.Type) *schema {
	switch {
	case t == numberType:
		return typed("number")
	case t.Kind() == reflect.Slice && !reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()):
		return base64Schema()
	}
	return cmp.Or(wellKnownScalar(t), &schema{})
}

func (cs *components) collection(v bind.View, keyRules, elementRules tags.Rules) *schema {
	t, elements := v.Type(), cs.input(v.Elem(), elementRules)
	if t.Kind() != reflect.Map {
		return listSchema(t, elements)
	}
	keys := scalarSchema(t.Key())
	object := mapSchema(elements, keys.is("integer"))
	if isPlainString(t.Key()) && len(keyRules) > 0 {
		keys.restrict(t.Key(), keyRules)
		object.Keys = keys
	}
	return object
}

func (cs *components) inputObject(v bind.View) *schema {
	object := typed("object")
	cs.noteStruct(v.Type())
	object.XML.Name = v.RootName()
	if cs.isClosed {
		object.set("additionalProperties", json.RawMessage("false"))
	}
	for _, m := range v.Members() {
		if v.Source == bind.XML {
			object.addXML(m, m.Steps, cs.member(m))
		} else {
			object.add(m.Key, cs.member(m), m.IsRequired)
		}
	}
	return object
}

// addXML adds a member below the elements that a tag such as "a>b" names.
func (s *schema) addXML(m bind.Member, steps []string, member *schema) {
	switch len(steps) {
	case 0:
		member.XML.IsText = true
		s.add("#text", member, m.IsRequired)
	case 1:
		name := steps[0]
		if m.IsAttribute { // The key gets an "@", since an element may have the same name.
			member.XML, name = xmlHints{Name: name, IsAttribute: true}, "@"+name
		}
		s.add(name, member, m.IsRequired)
	default:
		i := slices.IndexFunc(s.Properties, func(p property) bool { return p.name == steps[0] })
		if i < 0 {
			i = len(s.Properties)
			s.add(steps[0], typed("object"), false)
		}
		s.Properties[i].schema.addXML(m, steps[1:], member)
		if m.IsRequired {
			s.require(steps[0])
		}
	}
}

func (cs *components) member(m bind.Member) *schema {
	if m.Field.IsNeverNull() {
		m.Rules = slices.Concat(tags.ParseRules(tags.NotNull), m.Rules)
	}
	if inner := pointedTo(m.View); m.IsQuoted && inner.IsScalar() && (!scalar.IsText(inner.Type()) || isPlainString(inner.Type())) {
		return cs.annotateInput(quotedMember(m), m)
	}
	s := cs.input(m.View, m.Rules)
	s.Default = m.Default
	return cs.annotateInput(s, m)
}

// quotedMember returns the schema of a member that has JSON's string option.
func quotedMember(m bind.Member) *schema {
	t, rules := pointedTo(m.View).Type(), m.Rules
	if isPointer(m.View) && !m.IsValidatedAsString() {
		rules = rulesBehind(rules)
	}
	s := quoted(basicSchema(t).restricted(t, rules))
	if isPointer(m.View) && !m.Rules.RefusesNil() && !m.Rules.Has(tags.NotNull) {
		s = s.orNull()
	}
	if text, err := json.Marshal(m.Default); err == nil && m.Default != nil {
		s.Default = string(text)
	}
	return s
}

// annotateInput adds the tags of an input's field to s. An unknown option is only a warning, because programs
// written for an earlier release could start with it.
func (cs *components) annotateInput(s *schema, m bind.Member) *schema {
	if unknown := cs.annotate(s, m.Field.StructField); unknown != nil {
		cs.warn(badOptions(m.Field.StructField))
	}
	s.ReadOnly = false // A read-only field that is bound at all is filled from outside the body.
	return s
}

func pointedTo(v bind.View) bind.View {
	for seen := []reflect.Type{}; isPointer(v) && !slices.Contains(seen, v.Type()); v = v.Elem() {
		seen = append(seen, v.Type())
	}
	return v
}

// isPlainString reports whether any text is a valid value of t.
func isPlainString(t reflect.Type) bool {
	return t.Kind() == reflect.String && !reflect.PointerTo(t).Implements(textUnmarshaler)
}
