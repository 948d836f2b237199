package bind

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/tags"
)

// defaults are the default tags of a struct, and of the structs that are part of it.
type defaults []fieldDefault

type fieldDefault struct {
	field
	texts []string
	parse scalar.Parser // nil for an embedded pointer, which is only made
	list  bool
}

func (p *planner) defaultsOf(t reflect.Type) defaults { return p.collectDefaults(t, nil) }

func (p *planner) collectDefaults(t reflect.Type, index []int) (all defaults) {
	for f := range t.Fields() {
		f.Index = slices.Concat(index, f.Index)
		inner := f.Type
		if f.Anonymous && f.IsExported() && inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch tagged := tags.Of(f); {
		case !f.IsExported() && !f.Anonymous:
		case tagged.HasDefault:
			all = append(all, p.defaultOf(f, tagged.Default)...)
		case inner.Kind() == reflect.Struct && wrapperOf(inner) == nil && len(index) < maxDepth:
			if inner != f.Type && tagged.Rules == nil && !tagged.IsSkipped && p.rejectsZero(inner) {
				all = append(all, fieldDefault{field: field{Field: tags.Of(f)}}) // or its rules would be passed over
			}
			all = append(all, p.collectDefaults(inner, f.Index)...)
		}
	}
	return all
}

func (p *planner) defaultOf(f reflect.StructField, text string) defaults {
	d := fieldDefault{field: field{Field: tags.Of(f)}, texts: []string{text}, parse: scalar.ParserFor(f.Type, p.binder.zone)}
	if d.parse == nil && f.Type.Kind() == reflect.Slice {
		d.list = true
		d.texts = strings.Split(text, ",")
		d.parse = scalar.ParserFor(f.Type.Elem(), p.binder.zone)
	}
	if d.parse == nil {
		p.mistake(f, "has a default, but is a "+f.Type.String(), "Remove the default tag: only single values and slices of them can have one.")
		return nil
	}
	if err := d.set(reflect.New(f.Type).Elem()); err != nil {
		p.mistake(f, "has the default \""+text+"\", which "+err.Error(), "Mend the default tag.")
		return nil
	}
	return defaults{d}
}

// set parses the text each time, so that no two requests share a pointer or a slice.
func (d *fieldDefault) set(into reflect.Value) error {
	if d.parse == nil {
		pointee(into)
		return nil
	}
	if !d.list {
		return d.parse(d.texts[0], into)
	}
	into.Set(reflect.MakeSlice(into.Type(), len(d.texts), len(d.texts)))
	for i, text := range d.texts {
		if err := d.parse(strings.TrimSpace(text), into.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

// apply leaves alone what a caller has set before binding.
func (all defaults) apply(object reflect.Value) {
	for i := range all {
		if into := all[i].in(object); into.IsZero() {
			_ = all[i].set(into) // planning has tried it
		}
	}
}
