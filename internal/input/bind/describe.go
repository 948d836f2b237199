package bind

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/tags"
)

// View shows a type as one source fills it, to those who describe an input. Binding does not use it.
type View struct {
	Source Source
	plan   *Plan
	shape  *shape
}

// Member is a field that a source fills.
type Member struct {
	View
	Key   string
	Field tags.Field
	// Steps lead to it through XML elements. There are none for an element's own text.
	Steps []string
	// Rules are those of its validate tag, with omitnil wherever a value may be left out.
	Rules tags.Rules
	// Default is a string, number or bool, a time or a list of those; or nil.
	Default any
	// IsRequired says that a request fails unless this source gives it.
	IsRequired, IsQuoted, IsAttribute bool
	// IsComma says that a list's items are sent with commas between, and IsJSON that a form holds it as JSON.
	IsComma, IsJSON bool
}

// View shows what a source fills, if it fills anything.
func (p *Plan) View(source Source) (View, bool) {
	if source == JSON && p.readsOwn && p.Takes(JSON) && len(p.shapes[JSON].fields) == 0 {
		return View{source, p, &shape{kind: customKind, t: p.t}}, true
	}
	return View{source, p, p.shapes[source]}, p.shapes[source] != nil
}

// Type returns the input's struct.
func (p *Plan) Type() reflect.Type { return p.t }

// Whole returns the field that takes the whole body, if a source is read into one.
func (p *Plan) Whole(source Source) (Member, bool) {
	if p.whole == nil || source != JSON {
		return Member{}, false
	}
	view, _ := p.View(source)
	return Member{View: view, Field: p.whole.Field, Rules: p.rulesOf(p.whole.Type, p.whole.Rules)}, true
}

// KnowsRule reports whether the validator has a rule, and each of its alternatives.
func (b *Binder) KnowsRule(rule tags.Rule) bool {
	return slices.Contains([]string{"dive", "keys", "endkeys"}, rule.Name) || b.rules().try(reflect.TypeFor[string](), rule, true) == nil
}

// NeedsBody reports whether a request without a body is refused before its fields are looked at.
func (p *Plan) NeedsBody() bool { return p.needsBody }

// Validates reports whether the input has validation rules.
func (p *Plan) Validates() bool { return p.rules != nil }

// Type returns the Go type. Unless it is a scalar, a file or opaque, its kind says what the view holds.
// A wrapper shows as a pointer.
func (v View) Type() reflect.Type {
	if v.shape.kind == wrapperKind || v.shape.kind == partKind {
		return reflect.PointerTo(v.shape.elem.t)
	}
	return v.shape.t
}

// IsJudgedAsString reports whether it is a wrapper whose rules judge "" as a string's do, and not as a pointer's.
func (v View) IsJudgedAsString() bool {
	return v.shape.kind == wrapperKind && v.shape.elem.t.Kind() == reflect.String
}

// IsScalar reports whether it is parsed from one text.
func (v View) IsScalar() bool { return v.shape.kind == scalarKind }

// IsFile reports whether it is an upload.
func (v View) IsFile() bool { return v.shape.kind == fileKind }

// IsOpaque reports whether it is JSON that binding does not look into.
func (v View) IsOpaque() bool { return v.shape.kind == anyKind || v.shape.kind == customKind }

// RootName returns the name that an XML document's element must have, or "".
func (v View) RootName() string { return v.shape.rootName }

// Elem shows what a pointer, list or map holds.
func (v View) Elem() View {
	if v.shape.kind == partKind {
		return View{JSON, v.plan, v.shape.elem}
	}
	return View{v.Source, v.plan, v.shape.elem}
}

// Members lists the fields of an object.
func (v View) Members() []Member {
	members := make([]Member, len(v.shape.fields))
	for i, f := range v.shape.fields {
		m := Member{
			View:    View{v.Source, v.plan, f.shape},
			Key:     f.name,
			Field:   f.Field,
			Steps:   slices.Clone(f.route),
			Rules:   v.plan.rulesOf(f.Type, f.Rules),
			Default: v.defaultOf(f),
		}
		m.IsQuoted = f.quoted && v.Source == JSON
		m.IsComma, m.IsJSON = f.isComma, f.shape.behindPointers().kind == partKind
		m.IsRequired = v.isRequired(f)
		if v.Source == XML && len(m.Steps) == 1 {
			m.Steps[0], m.IsAttribute = strings.CutPrefix(m.Steps[0], attributeMark)
		}
		members[i] = m
	}
	return members
}

func (v View) isRequired(f field) bool {
	hasOtherWay := v.shape.t == v.plan.t && slices.ContainsFunc(slices.Concat(bodySources, headSources), func(other Source) bool {
		return other.In() != v.Source.In() && nameIn(f.StructField, other) != ""
	})
	if v.plan.rules == nil || f.HasDefault || f.IsSkipped || hasOtherWay {
		return false
	}
	if f.shape.kind == partKind {
		f.shape = f.shape.elem
	}
	checksMembers := f.shape.kind == objectKind && !f.Rules.Has("structonly", "nostructlevel", "omitempty", "omitzero")
	return v.plan.refusesAbsence(f.Field) || checksMembers && slices.ContainsFunc(f.shape.fields, View{v.Source, v.plan, f.shape}.isRequired)
}

func (v View) defaultOf(f field) any {
	all := v.shape.defaults
	if v.shape.t == v.plan.t {
		all = v.plan.defaults
	}
	i := slices.IndexFunc(all, func(d fieldDefault) bool { return slices.Equal(d.Index, f.Index) })
	if i < 0 || all[i].parse == nil || f.shape.kind == customKind {
		return nil
	}
	value := reflect.New(f.Type).Elem()
	_ = all[i].set(value) // planning has tried it
	if !all[i].list {
		return plain(value, all[i].texts[0])
	}
	items := make([]any, value.Len())
	for n := range items {
		items[n] = plain(value.Index(n), strings.TrimSpace(all[i].texts[n]))
	}
	return items
}

// plain returns a value that was parsed from text as a client would send it.
func plain(value reflect.Value, text string) any {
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
