package bind

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Several inputs of a route may read one body. So a member is unknown only if it is to all of their shapes.

// shapesFor gives what a plan and the other inputs of its route make of a body.
func (p *Plan) shapesFor(source Source, others []*Plan) (shapes []*shape) {
	for _, plan := range append(slices.Clip(others), p) {
		if s := plan.shapes[source]; s != nil && source == JSON && plan.readsOwn {
			shapes = append(shapes, &shape{kind: customKind})
		} else if s != nil {
			shapes = append(shapes, s.behindPointers())
		}
	}
	return shapes
}

// hasNames reports whether all of the shapes look into a value. A single value in its place is refused anyway.
func hasNames(shapes []*shape) bool {
	return len(shapes) > 0 && !slices.ContainsFunc(shapes, func(s *shape) bool {
		return s.kind != objectKind && s.kind != listKind && s.kind != mapKind
	})
}

func (f *findings) failUnknown(name string, known func() []string) {
	if len(f.fields) == maxFindings {
		return
	}
	f.push(step{name: cmp.Or(name, `""`)})
	defer f.pop()
	hint := ""
	if name == shortened(name) {
		hint = diag.Suggest(name, known(), "")
	}
	f.fail(strings.TrimSuffix("is unknown: "+strings.Replace(hint, "Did", "did", 1), ": "))
}

func (r *jsonReader) findUnknown(shapes []*shape) {
	first := r.peek()
	if first != '{' && first != '[' || !hasNames(shapes) {
		r.skip()
		return
	}
	for index := 0; r.more(); index++ {
		at := step{index: index}
		if first == '{' {
			at = step{name: cmp.Or(r.readKey(), `""`)}
		}
		inner := membersAt(shapes, at.name)
		if inner == nil && first == '{' {
			r.failUnknown(at.name, func() []string { return namesOf(shapes) })
		}
		r.push(at)
		r.findUnknown(inner)
		r.pop()
	}
}

func membersAt(shapes []*shape, key string) (inner []*shape) {
	for _, s := range shapes {
		if s.kind != objectKind {
			inner = append(inner, s.elem.behindPointers())
		} else if i := s.fieldNamed(key, 0); i >= 0 {
			inner = append(inner, s.fields[i].shape.behindPointers())
		}
	}
	return inner
}

func namesOf(shapes []*shape) (names []string) {
	for _, s := range shapes {
		for _, f := range s.fields {
			names = append(names, f.name)
		}
	}
	return names
}

// engineFields are those of a form that are read before any input.
var engineFields = []string{"_method", "_charset_"}

// findUnknownNodes names the parts of a form or of an XML element that none of the shapes takes.
func (f *findings) findUnknownNodes(shapes []*shape, parent *node) {
	if !hasNames(shapes) {
		return
	}
	for _, child := range parent.children {
		name := strings.TrimPrefix(child.name, attributeMark)
		inner := f.nodesAt(shapes, child.name)
		if inner == nil && (len(f.trail) > 0 || !slices.Contains(engineFields, name)) {
			f.failUnknown(name, func() []string { return stepsOf(shapes) })
		}
		at := step{name: name}
		if index := indexOf(child, -1); index >= 0 {
			at = step{index: index}
		}
		f.push(at)
		f.findUnknownNodes(inner, child)
		f.pop()
	}
}

// nodesAt is membersAt for a tree, where a field's name may have several steps.
func (f *findings) nodesAt(shapes []*shape, name string) (inner []*shape) {
	for _, s := range shapes {
		if s.kind != objectKind {
			inner = append(inner, s.elem.behindPointers())
		}
		for _, member := range s.fields {
			taken := member.shape.behindPointers()
			switch {
			case len(member.route) == 0 || member.route[0] != name:
			case len(member.route) > 1:
				member.route = member.route[1:]
				inner = append(inner, &shape{kind: objectKind, fields: []field{member}})
			case f.source == XML && taken.kind == listKind: // its items are the elements themselves
				inner = append(inner, taken.elem.behindPointers())
			default:
				inner = append(inner, taken)
			}
		}
	}
	return inner
}

func stepsOf(shapes []*shape) (names []string) {
	for _, s := range shapes {
		for _, f := range s.fields {
			if len(f.route) > 0 {
				names = append(names, strings.TrimPrefix(f.route[0], attributeMark))
			}
		}
	}
	return names
}
