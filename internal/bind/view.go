package bind

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/scalar"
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
	Field reflect.StructField
	// Steps lead to it through XML elements. There are none for an element's own text.
	Steps []string
	// Rules are the parts of its validate tag.
	Rules []string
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

// Type gives the input's struct.
func (p *Plan) Type() reflect.Type { return p.t }

// Whole gives the field that takes the whole body, if a source is read into one.
func (p *Plan) Whole(source Source) (Member, bool) {
	if p.whole == nil || source != JSON {
		return Member{}, false
	}
	view, _ := p.View(source)
	return Member{View: view, Field: p.whole.StructField, Rules: p.rulesOf(*p.whole)}, true
}

// KnowsRule reports whether the validator has each rule that a part of a tag names.
func (b *Binder) KnowsRule(choices string) bool {
	return slices.Contains([]string{"dive", "keys", "endkeys"}, choices) || b.rules().try(reflect.TypeFor[string](), choices, true) == nil
}

// NeedsBody reports whether a request without a body is refused before its fields are looked at.
func (p *Plan) NeedsBody() bool { return p.needsBody }

// Validates reports whether the input has validation rules.
func (p *Plan) Validates() bool { return p.rules != nil }

// Type gives the Go type. Unless it is a scalar, a file or opaque, its kind says what the view holds.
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

// RootName gives the name that an XML document's element must have, or "".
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
		m := Member{View: View{v.Source, v.plan, f.shape}, Key: f.name, Field: f.StructField, Steps: slices.Clone(f.route), Rules: v.plan.rulesOf(f), Default: v.defaultOf(f)}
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

// rulesOf begins a wrapper's rules as those of a pointer that may be nil.
func (p *Plan) rulesOf(f field) (rules []string) {
	if tag := f.Tag.Get("validate"); tag != "" {
		rules = strings.Split(tag, ",")
	}
	if p.lens[f.Type] != nil && rules != nil && rules[0] != "required" {
		return append([]string{"omitnil"}, rules...)
	}
	return rules
}

func (v View) isRequired(f field) bool {
	_, hasDefault := f.Tag.Lookup("default")
	hasOtherWay := v.shape.t == v.plan.t && slices.ContainsFunc(slices.Concat(bodySources, headSources), func(other Source) bool {
		return other.In() != v.Source.In() && nameIn(f.StructField, other) != ""
	})
	if v.plan.rules == nil || hasDefault || hasOtherWay {
		return false
	}
	own := v.plan.rules.standalone(v.plan.rulesOf(f))
	if f.shape.kind == partKind {
		f.shape = f.shape.elem
	}
	if f.shape.kind != objectKind {
		return v.plan.rules.refusesZero(f.Type, own)
	}
	isSkipped := slices.ContainsFunc(own, func(rule string) bool { return rule == "-" || rule == "structonly" || strings.HasPrefix(rule, "omit") })
	return slices.Contains(own, "required") || !isSkipped && slices.ContainsFunc(f.shape.fields, View{v.Source, v.plan, f.shape}.isRequired)
}

func (r *rules) refusesZero(t reflect.Type, own []string) bool {
	if len(own) == 0 {
		return false
	}
	if t.Kind() == reflect.Struct && own[0] == "required" { // which Var would pass over
		return true
	}
	if !IsDecimal(t) {
		return diag.Catch(func() error { return r.Var(reflect.Zero(t).Interface(), strings.Join(own, ",")) }) != nil
	}
	probe := reflect.StructField{Name: "Value", Type: t, Tag: reflect.StructTag(fmt.Sprintf("validate:%q", strings.Join(own, ",")))}
	probe.Tag = reflect.StructTag(fmt.Sprintf("validate:%q", lens{}.tagOf(probe))) // Var would pass over a struct's rules
	return diag.Catch(func() error {
		return r.Struct(reflect.Zero(reflect.StructOf([]reflect.StructField{probe})).Interface())
	}) != nil
}

// standalone keeps the rules for a value itself that need neither another field nor the user's code.
func (r *rules) standalone(all []string) (kept []string) {
	for _, rule := range all {
		isConditional := strings.HasPrefix(rule, "required_") || strings.HasPrefix(rule, "excluded_") || strings.HasPrefix(rule, "skip_")
		if rule == "dive" || isConditional {
			break
		}
		if !slices.ContainsFunc(strings.Split(rule, "|"), r.needsMore) {
			kept = append(kept, rule)
		}
	}
	return kept
}

func (r *rules) needsMore(rule string) bool {
	name, _, _ := strings.Cut(rule, "=")
	return strings.Contains(name, "field") || slices.ContainsFunc(r.custom, func(custom Rule) bool { return custom.Name == name })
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

// plain gives a value that was parsed from text as a client would send it.
func plain(value reflect.Value, text string) any {
	switch value = reflect.Indirect(value); {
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
