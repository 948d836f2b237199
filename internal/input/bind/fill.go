package bind

import (
	"reflect"
	"slices"
	"strings"
)

// fill sets a value from all the nodes that were sent for it. What is blank counts as not sent.
func (f *findings) fill(s *shape, nodes []*node, into reflect.Value) {
	if f.failure != nil || slices.ContainsFunc(nodes, isNull) && f.refusesNull() {
		return
	}
	if !slices.ContainsFunc(nodes, s.isGiven) {
		return
	}
	if len(nodes) == 1 && f.holdsJSON(s, nodes[0]) && nodes[0].problem == "" {
		f.fillFromJSON(s, nodes[0], into)
		return
	}
	switch s.kind {
	case wrapperKind:
		f.fillWrapper(s, nodes, into)
	case partKind:
		f.fail("must be one part that holds JSON")
	case pointerKind:
		if s.elem.kind != objectKind || f.takesItem(0) {
			f.fill(s.elem, nodes, f.fresh(s, into))
			f.endPointer(s, into)
		}
	case objectKind:
		f.fillObject(s, nodes, into)
	case listKind:
		f.fillList(s, nodes, into, false)
	case mapKind:
		f.fillMap(s, nodes, into)
	default:
		if len(nodes) > 1 { // one has been found to be given
			nodes = slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return !s.isGiven(n) })
		}
		f.fillSingle(s, nodes, into)
	}
}

// isGiven is false for a node that holds only blanks. Spaces are a value only to a string.
func (s *shape) isGiven(n *node) bool {
	if s.kind == pointerKind || s.kind == listKind && n.children == nil {
		return s.elem.isGiven(n)
	}
	if s.kind == wrapperKind {
		return s.takesBlank(n) || s.elem.isGiven(n)
	}
	return n.hasContent() || n.text != "" && s.t.Kind() == reflect.String || s.takesBlank(n)
}

// takesBlank reports whether a node holds a value for an Optional, to which even a blank says something.
// An upload that was left alone is no wish to clear it.
func (s *shape) takesBlank(n *node) bool {
	switch s.kind {
	case wrapperKind:
		if !s.wrapper.isOptional {
			return false
		}
		isFileList := s.elem.kind == listKind && s.elem.elem.kind == fileKind
		return s.elem.behindPointers().kind != fileKind && !isFileList
	case pointerKind:
		return s.elem.takesBlank(n)
	case mapKind:
		return slices.ContainsFunc(n.children, s.elem.takesBlank)
	}
	return n.children != nil && slices.ContainsFunc(s.fields, func(member field) bool {
		return member.route != nil && slices.ContainsFunc(follow([]*node{n}, member.route), member.shape.takesBlank)
	})
}

func (f *findings) fillWrapper(s *shape, nodes []*node, into reflect.Value) {
	if s.elem.t.Kind() == reflect.String && !nodes[len(nodes)-1].isNull || slices.ContainsFunc(nodes, s.elem.isGiven) {
		f.fill(s.elem, nodes, s.open(into))
	} else if !f.refusesNull() {
		s.setNull(into)
	}
}

func isNull(n *node) bool { return n.isNull }

func (n *node) hasContent() bool {
	return n.file != nil || n.problem != "" || strings.TrimSpace(n.text) != "" || slices.ContainsFunc(n.children, (*node).hasContent)
}

func (f *findings) fillObject(s *shape, nodes []*node, into reflect.Value) {
	switch {
	case f.source == XML && len(nodes) > 1:
		f.fail("is given more than once")
		return
	case f.source != XML && slices.ContainsFunc(nodes, isValue):
		f.fail("must be given by its parts, as in name[part]")
		return
	}
	f.spend(1, s.beside)
	for i := range s.fields {
		member := &s.fields[i]
		if found := follow(nodes, member.route); len(found) > 0 {
			f.push(step{name: member.name, limits: member.limits})
			if member.route == nil { // the element's own text, beside its attributes and children
				found = []*node{{text: found[0].text}}
			}
			if member.isComma {
				found = f.splitAtCommas(found)
			}
			if f.isRowByRow(s, member, nodes, found) {
				f.fillList(member.shape, found, member.in(into), true)
			} else {
				f.fill(member.shape, found, member.in(into))
			}
			f.pop()
		}
	}
}

func isValue(n *node) bool { return n.children == nil && n.hasContent() }

func (f *findings) fillSingle(s *shape, nodes []*node, into reflect.Value) {
	last := nodes[len(nodes)-1]
	conflicts := slices.ContainsFunc(nodes, func(n *node) bool {
		return (n.text != last.text || n.file != last.file || n.problem != last.problem) && !f.isUnticked(s, n)
	})
	switch {
	case s.kind == fileKind && last.file == nil && last.mediaType != "" && (last.mediaType != "text/plain" || last.problem != ""):
		f.fail("must be a file, but its part has no filename: give it one")
	case last.problem != "":
		f.fail(last.problem)
	case conflicts:
		f.fail("is given more than once")
	case slices.ContainsFunc(nodes, hasParts):
		f.fail("must be a single value")
	case s.kind == fileKind && last.file == nil:
		f.fail("must be a file, sent as multipart/form-data")
	case s.kind == fileKind:
		into.Set(reflect.ValueOf(last.file))
	case last.file != nil:
		f.fail("must be text, not a file")
	case s.t.Kind() == reflect.String || f.source == Path:
		f.parse(s, last.text, into)
	default:
		f.parse(s, strings.TrimSpace(last.text), into)
	}
}

// isUnticked finds the hidden field with which a form says false, unless a checkbox follows it.
func (f *findings) isUnticked(s *shape, n *node) bool {
	if s.t.Kind() != reflect.Bool || f.source != Form && f.source != Query {
		return false
	}
	value := reflect.New(s.t).Elem()
	return s.parse(n.text, value) == nil && !value.Bool()
}

// hasParts overlooks an XML element's attributes.
func hasParts(n *node) bool {
	return slices.ContainsFunc(n.children, func(child *node) bool { return !strings.HasPrefix(child.name, attributeMark) })
}

func (f *findings) parse(s *shape, text string, into reflect.Value) {
	err := s.parse(text, into)
	if err != nil && f.source != Path && f.source != JSON {
		if plain := plainNumber(s, text, f.source); plain != text && s.parse(plain, into) == nil {
			return
		}
		f.fail(err.Error() + f.likelyCause(text))
	} else if err != nil {
		f.fail(err.Error())
	}
}

// plainNumber reads 5.0 and 1.0E7, as Python and Java write them, and a duration as encoding/xml does. 5.000 may be five thousand, and stays.
func plainNumber(s *shape, text string, source Source) string {
	if s.t == durationType && source == XML && isNanoseconds(text) {
		return text + "ns"
	}
	if s.isText || s.t.Kind() == reflect.Bool {
		return text
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if whole != "" && (fraction == "0" || fraction == "00" || strings.Contains(fraction, "E")) {
		return asWhole(text)
	}
	return text
}

// likelyCause knows what clients make of lists and of missing values.
func (f *findings) likelyCause(text string) string {
	isItem := len(f.trail) > 0 && f.trail[len(f.trail)-1].name == ""
	switch {
	case slices.Contains([]string{"null", "undefined", "None", "NaN", "[object Object]"}, text):
		return ", not the word " + text + ": leave the field out, or blank"
	case isItem && strings.Contains(text, ","):
		return ": repeat the key for each item, in place of commas"
	}
	return ""
}

func (f *findings) fillMap(s *shape, nodes []*node, into reflect.Value) {
	var entries []*node
	for _, n := range nodes {
		if isValue(n) {
			f.fail("must be given by its keys, as in name[key]")
			return
		}
		entries = append(entries, n.children...)
	}
	f.startMap(s, into)
	for _, entry := range groupByName(entries) {
		if !f.takesItem(into.Len()) {
			return
		}
		f.setEntry(s, into, entry[0].name, func(value reflect.Value) { f.fill(s.elem, entry, value) })
	}
}
