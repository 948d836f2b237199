package bind

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/tags"
)

// View is a read-only view of a type as one source fills it, for code that describes an input. Binding does not use
// it.
type View struct {
	Source Source
	plan   *Plan
	schema *schema
}

// Member is a field that a source fills.
type Member struct {
	View
	Key   string
	Field tags.Field
	// Steps are the XML elements that lead to the field. There are none for an element's own text.
	Steps []string
	// Rules are those of its validate tag, with omitnil wherever a value may be left out.
	Rules tags.Rules
	// Default is a string, number or bool, a time or a list of those; or nil.
	Default any
	// IsRequired says that a request fails unless this source has the field.
	IsRequired, IsQuoted, IsAttribute bool
	// IsComma says that a list's items are sent with commas between, and IsJSON that a form holds it as JSON.
	IsComma, IsJSON bool
}

// View returns the view of a source, and reports whether that source fills anything.
func (p *Plan) View(source Source) (View, bool) {
	if source == JSON && p.usesUnmarshaler && p.Takes(JSON) && len(p.schemas[JSON].fields) == 0 {
		return View{source, p, &schema{kind: customKind, t: p.t}}, true
	}
	return View{source, p, p.schemas[source]}, p.schemas[source] != nil
}

// Type returns the input's struct.
func (p *Plan) Type() reflect.Type { return p.t }

// Whole returns the field that takes the whole body, if a source is read into one.
func (p *Plan) Whole(source Source) (Member, bool) {
	if p.bodyField == nil || source != JSON {
		return Member{}, false
	}
	view, _ := p.View(source)
	return Member{View: view, Field: p.bodyField.Field, Rules: p.rulesOf(p.bodyField.Type, p.bodyField.Rules)}, true
}

// HasRule reports whether the validator has a rule, and each of its alternatives.
func (b *Binder) HasRule(rule tags.Rule) bool {
	return slices.Contains([]string{"dive", "keys", "endkeys"}, rule.Name) || b.validator().try(reflect.TypeFor[string](), rule, true) == nil
}

// NeedsBody reports whether a request without a body is refused before its fields are looked at.
func (p *Plan) NeedsBody() bool { return p.needsBody }

// Validates reports whether the input has validation rules.
func (p *Plan) Validates() bool { return p.validator != nil }

// Type returns the Go type. Unless it is a scalar, a file or opaque, its kind says what the view holds.
// A wrapper shows as a pointer.
func (v View) Type() reflect.Type {
	if v.schema.kind == wrapperKind || v.schema.kind == jsonPartKind {
		return reflect.PointerTo(v.schema.elem.t)
	}
	return v.schema.t
}

// IsValidatedAsString reports whether v is a wrapper whose rules treat "" as empty, as on a string. Behind a pointer, ""
// would count as a value.
func (v View) IsValidatedAsString() bool {
	return v.schema.kind == wrapperKind && v.schema.elem.t.Kind() == reflect.String
}

// IsScalar reports whether the value is parsed from one text.
func (v View) IsScalar() bool { return v.schema.kind == scalarKind }

// IsFile reports whether the value is an upload.
func (v View) IsFile() bool { return v.schema.kind == fileKind }

// IsOpaque reports whether the value is JSON that binding does not look into.
func (v View) IsOpaque() bool { return v.schema.kind == anyKind || v.schema.kind == customKind }

// RootName returns the name that an XML document's element must have, or "".
func (v View) RootName() string { return v.schema.rootName }

// Elem returns the view of what a pointer, list or map holds.
func (v View) Elem() View {
	if v.schema.kind == jsonPartKind {
		return View{JSON, v.plan, v.schema.elem}
	}
	return View{v.Source, v.plan, v.schema.elem}
}

// Members returns the fields of an object.
func (v View) Members() []Member {
	members := make([]Member, len(v.schema.fields))
	for i, f := range v.schema.fields {
		m := Member{
			View:    View{v.Source, v.plan, f.schema},
			Key:     f.name,
			Field:   f.Field,
			Steps:   slices.Clone(f.keyPath),
			Rules:   v.plan.rulesOf(f.Type, f.Rules),
			Default: v.defaultOf(f),
		}
		m.IsQuoted = f.quoted && v.Source == JSON
		m.IsComma, m.IsJSON = f.isComma, f.schema.behindPointers().kind == jsonPartKind
		m.IsRequired = v.isRequired(f)
		if v.Source == XML && len(m.Steps) == 1 {
			m.Steps[0], m.IsAttribute = strings.CutPrefix(m.Steps[0], attributeMark)
		}
		members[i] = m
	}
	return members
}

// isRequired reports whether a request fails unless v's source has the field.
func (v View) isRequired(f field) bool {
	hasOtherSource := v.schema.t == v.plan.t && slices.ContainsFunc(slices.Concat(bodySources, nonBodySources), func(other Source) bool {
		return other.In() != v.Source.In() && nameIn(f.StructField, other) != ""
	})
	if v.plan.validator == nil || f.HasDefault || f.IsSkipped || hasOtherSource {
		return false
	}
	if f.schema.kind == jsonPartKind {
		f.schema = f.schema.elem
	}
	checksMembers := f.schema.kind == objectKind && !f.Rules.Has("structonly", "nostructlevel", "omitempty", "omitzero")
	return v.plan.refusesAbsence(f.Field) || checksMembers && slices.ContainsFunc(f.schema.fields, View{v.Source, v.plan, f.schema}.isRequired)
}

// defaultOf returns a field's default as a client would send it, or nil.
func (v View) defaultOf(f field) any {
	all := v.schema.defaults
	if v.schema.t == v.plan.t {
		all = v.plan.defaults
	}
	i := slices.IndexFunc(all, func(d fieldDefault) bool { return slices.Equal(d.Index, f.Index) })
	if i < 0 || all[i].parse == nil || f.schema.kind == customKind {
		return nil
	}
	value := reflect.New(f.Type).Elem()
	_ = all[i].set(value) // Planning has shown that it parses.
	if !all[i].list {
		return clientValue(value, all[i].texts[0])
	}
	items := make([]any, value.Len())
	for n := range items {
		items[n] = clientValue(value.Index(n), strings.TrimSpace(all[i].texts[n]))
	}
	return items
}

// clientValue returns a value that was parsed from text in the form in which a client would send it.
func clientValue(value reflect.Value, text string) any {
	value = reflect.Indirect(value)
	switch {
	case value.Type() == timeType:
		return value.Interface()
	case scalar.IsText(value.Type()):
		return text
	case value.CanInt():
		return value.Int()
	case value.CanUint():
		return value.Uint()
	case value.Kind() == reflect.Float32:
		return float32(value.Float())
	case value.CanFloat():
		return value.Float()
	}
	return value.Bool()
}
