package bind

import (
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/scalar"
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
		switch text, hasDefault := f.Tag.Lookup("default"); {
		case !f.IsExported() && !f.Anonymous:
		case hasDefault:
			all = append(all, p.defaultOf(f, text)...)
		case inner.Kind() == reflect.Struct && wrapperOf(inner) == nil && len(index) < maxDepth:
			if tag := f.Tag.Get("validate"); inner != f.Type && tag == "" && p.demands(inner) {
				all = append(all, fieldDefault{field: field{StructField: f}}) // or its rules would be passed over
			}
			all = append(all, p.collectDefaults(inner, f.Index)...)
		}
	}
	return all
}

func (p *planner) defaultOf(f reflect.StructField, text string) defaults {
	d := fieldDefault{field: field{StructField: f}, texts: []string{text}, parse: scalar.ParserFor(f.Type, p.zone)}
	if d.parse == nil && f.Type.Kind() == reflect.Slice {
		d.texts, d.parse, d.list = strings.Split(text, ","), scalar.ParserFor(f.Type.Elem(), p.zone), true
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

// fresh gives the place behind a pointer, with its defaults if it is new.
func (s *shape) fresh(pointer reflect.Value) reflect.Value {
	if !pointer.IsNil() && s.elem.kind == objectKind {
		return pointer.Elem()
	}
	pointer.Set(reflect.New(s.elem.t))
	s.elem.defaults.apply(pointer.Elem())
	return pointer.Elem()
}

// grow gives the place of a list's next element. It is invalid if an array is full.
func (s *shape) grow(list reflect.Value, index int) reflect.Value {
	if list.Kind() == reflect.Slice {
		list.Grow(1)
		list.SetLen(index + 1)
	} else if index >= list.Len() {
		return reflect.Value{}
	}
	s.elem.defaults.apply(list.Index(index))
	return list.Index(index)
}

// empty starts a list. A slice is not nil afterwards, and has room for a few small items if some will come.
func (s *shape) empty(list reflect.Value, expectsItems bool) {
	switch list.SetZero(); {
	case list.Kind() != reflect.Slice:
	case expectsItems:
		list.Grow(max(1, 64/max(1, int(s.elem.t.Size()))))
	default:
		list.Set(reflect.MakeSlice(s.t, 0, 0))
	}
}
