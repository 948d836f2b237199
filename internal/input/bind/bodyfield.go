package bind

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/tags"
)

// wholeTag marks the field that takes the whole body.
const bodyTag = "body"

func isBodyField(f reflect.StructField) bool { return f.Tag.Get(bodyTag) == string(JSON) }

// asBody is the input that stands for a list or a map.
func wrapInStruct(t reflect.Type) reflect.Type {
	return reflect.StructOf([]reflect.StructField{{Name: "Body", Type: t, Tag: bodyTag + `:"json"`}})
}

// wholeOf returns the field of an input that takes the whole body, or nil. Members is the input's shape in JSON.
func (p *planner) bodyFieldOf(t reflect.Type, members *schema) (bodyField *field) {
	for _, f := range reflect.VisibleFields(t) {
		switch {
		case !isBodyField(f):
		case !f.IsExported():
			p.mistake(f, "has a body tag, but is not exported", "Give it an upper-case first letter.")
		case bodyField != nil:
			p.mistake(f, "takes the whole body, as "+bodyField.Name+" does", "Remove one of the body tags.")
		default:
			p.schemas = map[reflect.Type]*schema{}
			bodyField = &field{Field: tags.Of(f), schema: p.schemaOf(f.Type), limits: p.limitsOf(t, tags.Of(f))}
			if bodyField.schema == nil {
				p.mistake(f, "is a "+f.Type.String()+", which cannot be filled from json", typeAdvice(JSON))
				return nil
			}
		}
	}
	i := slices.IndexFunc(members.fields, func(f field) bool { return !hasNonBodySource(f.StructField) && !isBodyField(f.StructField) })
	if i >= 0 && bodyField != nil {
		p.mistake(members.fields[i].StructField, "has a json tag, but "+bodyField.Name+" takes the whole body", "Move it into the type of "+bodyField.Name+".")
	}
	return bodyField
}

func hasNonBodySource(f reflect.StructField) bool {
	return slices.ContainsFunc(nonBodySources, func(source Source) bool { return nameIn(f, source) != "" })
}
