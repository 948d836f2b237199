package openapi

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/scalar"
)

// input describes what binding fills, under the rules of a validate tag. It errs on the strict side:
// binding also takes "yes" for true, and a date for a time.
func (cs *components) input(v bind.View, rules []string) *schema {
	if isPointer(v) {
		s := cs.inputBehind(v, rules)
		if v.Source == bind.JSON && (len(rules) == 0 || strings.HasPrefix(rules[0], "omit")) {
			return s.orNull()
		}
		return s
	}
	own, keys, elements := splitRules(rules)
	s := cs.unruled(v, keys, elements)
	s.restrict(v.Type(), own)
	return s
}

func isPointer(v bind.View) bool { return v.Type().Kind() == reflect.Pointer && !v.IsFile() }

// inputBehind describes what a pointer points to. To a pointer, required only means that it is not nil.
func (cs *components) inputBehind(v bind.View, rules []string) *schema {
	own, _, _ := splitRules(rules)
	kept := slices.DeleteFunc(slices.Clone(own), func(rule string) bool { return rule == "required" })
	return cs.schemaOf(use{v.Type(), v.Source}, func() *schema { return cs.input(v.Elem(), append(kept, rules[len(own):]...)) })
}

func (cs *components) unruled(v bind.View, keyRules, elementRules []string) *schema {
	t := v.Type()
	switch {
	case v.IsFile():
		return formatted("string", "binary")
	case v.IsScalar():
		return scalarSchema(t)
	case v.IsOpaque():
		return opaqueSchema(t)
	}
	if t.Kind() != reflect.Struct && len(keyRules)+len(elementRules) > 0 { // they belong to the field, not to the type
		return cs.collection(v, keyRules, elementRules)
	}
	return cs.schemaOf(use{t, v.Source}, func() *schema {
		if t.Kind() == reflect.Struct {
			return cs.inputObject(v)
		}
		return cs.collection(v, nil, nil)
	})
}

func scalarSchema(t reflect.Type) *schema {
	switch {
	case t.Kind() == reflect.Pointer:
		return scalarSchema(t.Elem())
	case t == timeType:
		return formatted("string", "date-time")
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
	return &schema{}
}

func (cs *components) collection(v bind.View, keyRules, elementRules []string) *schema {
	t, elements := v.Type(), cs.input(v.Elem(), elementRules)
	if t.Kind() != reflect.Map {
		return listSchema(t, elements)
	}
	keys := scalarSchema(t.Key())
	object := mapSchema(elements, keys.is("integer"))
	if keys.is("string") && len(keyRules) > 0 {
		keys.restrict(t.Key(), keyRules)
		object.Keys = keys
	}
	return object
}

func (cs *components) inputObject(v bind.View) *schema {
	object := typed("object")
	object.XML.Name = v.RootName()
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
	if inner := pointedTo(m.View); m.IsQuoted && inner.IsScalar() && (!scalar.IsText(inner.Type()) || isPlainString(inner.Type())) {
		s := quoted(basicSchema(inner.Type()))
		if text, err := json.Marshal(m.Default); err == nil && m.Default != nil {
			s.Default = string(text)
		}
		return s
	}
	s := cs.input(m.View, m.Rules)
	s.Default = m.Default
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
