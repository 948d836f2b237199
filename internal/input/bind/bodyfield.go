package bind

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/tags"
)

// wholeTag marks the field that takes the whole body.
const wholeTag = "body"

func isWhole(f reflect.StructField) bool { return f.Tag.Get(wholeTag) == string(JSON) }

// asBody is the input that stands for a list or a map.
func asBody(t reflect.Type) reflect.Type {
	return reflect.StructOf([]reflect.StructField{{Name: "Body", Type: t, Tag: wholeTag + `:"json"`}})
}

// wholeOf returns the field of an input that takes the whole body, or nil. Members is the input's shape in JSON.
func (p *planner) wholeOf(t reflect.Type, members *shape) (whole *field) {
	for _, f := range reflect.VisibleFields(t) {
		switch {
		case !isWhole(f):
		case !f.IsExported():
			p.mistake(f, "has a body tag, but is not exported", "Give it an upper-case first letter.")
		case whole != nil:
			p.mistake(f, "takes the whole body, as "+whole.Name+" does", "Remove one of the body tags.")
		default:
			p.shapes = map[reflect.Type]*shape{}
			whole = &field{Field: tags.Of(f), shape: p.shapeOf(f.Type), limits: p.limitsOf(t, tags.Of(f))}
			if whole.shape == nil {
				p.mistake(f, "is a "+f.Type.String()+", which cannot be filled from json", typeAdvice(JSON))
				return nil
			}
		}
	}
	i := slices.IndexFunc(members.fields, func(f field) bool { return !hasHeadSource(f.StructField) && !isWhole(f.StructField) })
	if i >= 0 && whole != nil {
		p.mistake(members.fields[i].StructField, "has a json tag, but "+whole.Name+" takes the whole body", "Move it into the type of "+whole.Name+".")
	}
	return whole
}

func hasHeadSource(f reflect.StructField) bool {
	return slices.ContainsFunc(headSources, func(source Source) bool { return nameIn(f, source) != "" })
}
