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

// fieldDefault is the default of one field. For a slice, list is set and texts has one text for each item.
type fieldDefault struct {
	field
	texts []string
	parse scalar.Parser // It is nil for an embedded pointer, which is only allocated.
	list  bool
}

func (p *planner) defaultsOf(t reflect.Type) defaults { return p.collectDefaults(t, nil) }

// collectDefaults returns the defaults of t and of the structs in it. The index leads from the outermost struct to t.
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
				// The validator skips a nil embedded pointer, so this one is always allocated.
				all = append(all, fieldDefault{field: field{Field: tags.Of(f)}})
			}
			all = append(all, p.collectDefaults(inner, f.Index)...)
		}
	}
	return all
}

// defaultOf plans the default tag of a field, and reports a text that does not parse.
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
		p.mistake(f, "has the default \""+text+"\", which "+err.Error(), "Correct the default tag.")
		return nil
	}
	return defaults{d}
}

// set stores the default in into. It parses the text each time, so that no two requests share a pointer or a slice.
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

// apply sets the defaults of the fields that are zero, and so keeps what a caller has set before binding.
func (all defaults) apply(object reflect.Value) {
	for i := range all {
		if into := all[i].in(object); into.IsZero() {
			_ = all[i].set(into) // Planning has shown that it parses.
		}
	}
}
