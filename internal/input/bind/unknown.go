package bind

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// This file finds the members of a body that no field takes, for routes that refuse them. It is a second pass over the
// body, after filling. Several inputs of a route may read one body, so the pass walks all their schemas at once, and a
// member is unknown only if none of them has it.

// schemasFor returns the schemas for a source of p and of the other inputs of its route.
func (p *Plan) schemasFor(source Source, others []*Plan) (schemas []*schema) {
	for _, plan := range append(slices.Clip(others), p) {
		if s := plan.schemas[source]; s != nil && source == JSON && plan.usesUnmarshaler {
			schemas = append(schemas, &schema{kind: customKind})
		} else if s != nil {
			schemas = append(schemas, s.behindPointers())
		}
	}
	return schemas
}

// areContainers reports whether there are schemas, and all are objects, lists or maps. If not, the value is either
// opaque or has been refused already, and is not searched.
func areContainers(schemas []*schema) bool {
	return len(schemas) > 0 && !slices.ContainsFunc(schemas, func(s *schema) bool {
		return s.kind != objectKind && s.kind != listKind && s.kind != mapKind
	})
}

// failUnknown records an unknown member, and suggests the nearest of the known names.
func (d *decoder) failUnknown(name string, known func() []string) {
	if len(d.fieldErrors) == maxFieldErrors {
		return
	}
	d.push(pathStep{name: cmp.Or(name, `""`)})
	defer d.pop()
	hint := ""
	if name == shortened(name) {
		hint = diag.Suggest(name, known(), "")
	}
	d.fail(strings.TrimSuffix("is unknown: "+strings.Replace(hint, "Did", "did", 1), ": "))
}

// findUnknown consumes one JSON value, and records the members in it that none of the schemas takes.
func (r *jsonReader) findUnknown(schemas []*schema) {
	first := r.peek()
	if first != '{' && first != '[' || !areContainers(schemas) {
		r.skip()
		return
	}
	for index := 0; r.more(); index++ {
		at := pathStep{index: index}
		if first == '{' {
			at = pathStep{name: cmp.Or(r.readKey(), `""`)}
		}
		inner := memberSchemas(schemas, at.name)
		if inner == nil && first == '{' {
			r.failUnknown(at.name, func() []string { return namesOf(schemas) })
		}
		r.push(at)
		r.findUnknown(inner)
		r.pop()
	}
}

// memberSchemas returns the schemas of the member named key, or of an item, in each of the schemas.
func memberSchemas(schemas []*schema, key string) (inner []*schema) {
	for _, s := range schemas {
		if s.kind != objectKind {
			inner = append(inner, s.elem.behindPointers())
		} else if i := s.fieldNamed(key, 0); i >= 0 {
			inner = append(inner, s.fields[i].schema.behindPointers())
		}
	}
	return inner
}

func namesOf(schemas []*schema) (names []string) {
	for _, s := range schemas {
		for _, f := range s.fields {
			names = append(names, f.name)
		}
	}
	return names
}

// engineFields are the fields of a form that the framework reads itself.
var engineFields = []string{"_method", "_charset_"}

// findUnknownNodes records the fields of a form, or the parts of an XML element, that none of the schemas takes.
func (d *decoder) findUnknownNodes(schemas []*schema, parent *node) {
	if !areContainers(schemas) {
		return
	}
	for _, child := range parent.children {
		name := strings.TrimPrefix(child.name, attributeMark)
		inner := d.childSchemas(schemas, child.name)
		if inner == nil && (len(d.path) > 0 || !slices.Contains(engineFields, name)) {
			d.failUnknown(name, func() []string { return stepsOf(schemas) })
		}
		at := pathStep{name: name}
		if index := indexOf(child, -1); index >= 0 {
			at = pathStep{index: index}
		}
		d.push(at)
		d.findUnknownNodes(inner, child)
		d.pop()
	}
}

// childSchemas is memberSchemas for a tree, where a field's name may have several steps.
func (d *decoder) childSchemas(schemas []*schema, name string) (inner []*schema) {
	for _, s := range schemas {
		if s.kind != objectKind {
			inner = append(inner, s.elem.behindPointers())
		}
		for _, member := range s.fields {
			taken := member.schema.behindPointers()
			switch {
			case len(member.keyPath) == 0 || member.keyPath[0] != name:
			case len(member.keyPath) > 1:
				member.keyPath = member.keyPath[1:]
				inner = append(inner, &schema{kind: objectKind, fields: []field{member}})
			case d.source == XML && taken.kind == listKind: // In XML, the repeated elements are themselves the items.
				inner = append(inner, taken.elem.behindPointers())
			default:
				inner = append(inner, taken)
			}
		}
	}
	return inner
}

// stepsOf returns the first step in the key path of each field.
func stepsOf(schemas []*schema) (names []string) {
	for _, s := range schemas {
		for _, f := range s.fields {
			if len(f.keyPath) > 0 {
				names = append(names, strings.TrimPrefix(f.keyPath[0], attributeMark))
			}
		}
	}
	return names
}
