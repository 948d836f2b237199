package bind

import (
	"reflect"
	"slices"

	"github.com/flight/flight/internal/input/tags"
)

// bodyTag is the key of the tag body:"json", which marks a field that receives the whole body.
const bodyTag = "body"

func isBodyField(f reflect.StructField) bool { return f.Tag.Get(bodyTag) == string(JSON) }

// wrapInStruct returns a struct type with one body field of type t, so that a list or map can be planned as any other
// input.
func wrapInStruct(t reflect.Type) reflect.Type {
	return reflect.StructOf([]reflect.StructField{{Name: "Body", Type: t, Tag: bodyTag + `:"json"`}})
}

// bodyFieldOf returns the field of an input that receives the whole body, or nil. The input's JSON schema is passed as
// members, since no other field may then depend on JSON.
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

// hasNonBodySource reports whether the path, query, headers or cookies can fill a field.
func hasNonBodySource(f reflect.StructField) bool {
	return slices.ContainsFunc(nonBodySources, func(source Source) bool { return nameIn(f, source) != "" })
}
