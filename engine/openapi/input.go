package openapi

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/tags"
)

// input describes what binding fills, under the rules of a validate tag. It errs on the strict side:
// binding also takes "yes" for true, and a date for a time.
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

func (cs *components) inputValue(v bind.View, rules tags.Rules) *schema {
	if isPointer(v) {
		return cs.inputBehind(v, rules)
	}
	own, keys, elements := rules.Split()
	t := v.Type()
	s := cs.stated(cs.useOf(v), func() *schema { return cs.inputOutline(v, nil, nil) })
	if s == nil && v.IsOpaque() {
		if s = inRequest(cs, func() *schema { return cs.nullable(t, rules) }); s != nil {
			return s
		}
	}
	if s == nil {
		s = cs.unruled(v, keys, elements)
	}
	if s.core().is("string") && !isPlainString(t) {
		return s
	}
	return s.restricted(t, own)
}

func (cs *components) useOf(v bind.View) use { return use{v.Type(), v.Source, cs.isClosed} }

func isPointer(v bind.View) bool { return v.Type().Kind() == reflect.Pointer && !v.IsFile() }

func (cs *components) inputBehind(v bind.View, rules tags.Rules) *schema {
	if !v.IsJudgedAsString() {
		rules = rulesBehind(rules)
	}
	return cs.schemaOf(cs.useOf(v), func() *schema { return cs.input(v.Elem(), rules) })
}

func (cs *components) unruled(v bind.View, keyRules, elementRules tags.Rules) *schema {
	hasFieldRules := v.Type().Kind() != reflect.Struct && len(keyRules)+len(elementRules) > 0 // they do not belong to the type
	if v.IsFile() || v.IsScalar() || v.IsOpaque() || hasFieldRules {
		return cs.inputOutline(v, keyRules, elementRules)
	}
	return cs.schemaOf(cs.useOf(v), func() *schema { return cs.inputOutline(v, nil, nil) })
}

func (cs *components) inputOutline(v bind.View, keyRules, elementRules tags.Rules) *schema {
	switch t := v.Type(); {
	case v.IsFile():
		return formatted("string", "binary")
	case v.IsScalar():
		return scalarSchema(t)
	case v.IsOpaque():
		cs.meet(t)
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
	return cmp.Or(cs.stated(use{t: t, source: bind.Path}, func() *schema { return scalarSchema(t) }), scalarSchema(t))
}

func scalarSchema(t reflect.Type) *schema {
	switch usual := usualScalar(t); {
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
	return cmp.Or(usualScalar(t), &schema{})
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
	cs.meet(v.Type())
	if object.XML.Name = v.RootName(); cs.isClosed {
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
		if m.IsAttribute { // an element may have the same name
			member.XML, name = xmlHints{Name: name, IsAttribute: true}, "@"+name
		}
		s.add(name, member, m.IsRequired)
	default:
		i := slices.IndexFunc(s.Properties, func(p property) bool { return p.name == steps[0] })
		if i < 0 {
			i = len(s.Properties)
			s.add(steps[0], typed("object"), false)
		}
		if s.Properties[i].schema.addXML(m, steps[1:], member); m.IsRequired {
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

func quotedMember(m bind.Member) *schema {
	t, rules := pointedTo(m.View).Type(), m.Rules
	if isPointer(m.View) && !m.IsJudgedAsString() {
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

// annotateInput only warns of a bad tag, with which a released program could start.
func (cs *components) annotateInput(s *schema, m bind.Member) *schema {
	if unknown := cs.annotate(s, m.Field.StructField); unknown != nil {
		cs.warn(badOptions(m.Field.StructField))
	}
	s.ReadOnly = false // it is filled from outside the body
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
