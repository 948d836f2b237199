package bind

import (
	"reflect"
	"slices"
	"strings"
)

// fill sets a value from all the nodes that were sent for it. What is blank counts as not sent.
func (d *decoder) fill(s *schema, nodes []*node, into reflect.Value) {
	if d.fatalErr != nil || slices.ContainsFunc(nodes, isNull) && d.refusesNull() {
		return
	}
	if !slices.ContainsFunc(nodes, s.isPresent) {
		return
	}
	if len(nodes) == 1 && d.holdsJSON(s, nodes[0]) && nodes[0].problem == "" {
		d.fillFromJSON(s, nodes[0], into)
		return
	}
	switch s.kind {
	case wrapperKind:
		d.fillWrapper(s, nodes, into)
	case jsonPartKind:
		d.fail("must be one part that holds JSON")
	case pointerKind:
		if s.elem.kind != objectKind || d.takesItem(0) {
			d.fill(s.elem, nodes, d.allocPointee(s, into))
			d.endPointer(s, into)
		}
	case objectKind:
		d.fillObject(s, nodes, into)
	case listKind:
		d.fillList(s, nodes, into, false)
	case mapKind:
		d.fillMap(s, nodes, into)
	default:
		if len(nodes) > 1 { // one has been found to be given
			nodes = slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return !s.isPresent(n) })
		}
		d.fillSingle(s, nodes, into)
	}
}

// isGiven is false for a node that holds only blanks. Spaces are a value only to a string.
func (s *schema) isPresent(n *node) bool {
	if s.kind == pointerKind || s.kind == listKind && n.children == nil {
		return s.elem.isPresent(n)
	}
	if s.kind == wrapperKind {
		return s.takesBlank(n) || s.elem.isPresent(n)
	}
	return n.hasContent() || n.text != "" && s.t.Kind() == reflect.String || s.takesBlank(n)
}

// takesBlank reports whether a node holds a value for an Optional, to which even a blank says something.
// An upload that was left alone is no wish to clear it.
func (s *schema) takesBlank(n *node) bool {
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
		return member.keyPath != nil && slices.ContainsFunc(follow([]*node{n}, member.keyPath), member.schema.takesBlank)
	})
}

func (d *decoder) fillWrapper(s *schema, nodes []*node, into reflect.Value) {
	if s.elem.t.Kind() == reflect.String && !nodes[len(nodes)-1].isNull || slices.ContainsFunc(nodes, s.elem.isPresent) {
		d.fill(s.elem, nodes, s.open(into))
	} else if !d.refusesNull() {
		s.setNull(into)
	}
}

func isNull(n *node) bool { return n.isNull }

func (n *node) hasContent() bool {
	return n.file != nil || n.problem != "" || strings.TrimSpace(n.text) != "" || slices.ContainsFunc(n.children, (*node).hasContent)
}

func (d *decoder) fillObject(s *schema, nodes []*node, into reflect.Value) {
	switch {
	case d.source == XML && len(nodes) > 1:
		d.fail("is given more than once")
		return
	case d.source != XML && slices.ContainsFunc(nodes, isValue):
		d.fail("must be given by its parts, as in name[part]")
		return
	}
	d.reserve(1, s.extraSize)
	for i := range s.fields {
		member := &s.fields[i]
		if found := follow(nodes, member.keyPath); len(found) > 0 {
			d.push(pathStep{name: member.name, limits: member.limits})
			if member.keyPath == nil { // the element's own text, beside its attributes and children
				found = []*node{{text: found[0].text}}
			}
			if member.isComma {
				found = d.splitAtCommas(found)
			}
			if d.isTableColumn(s, member, nodes, found) {
				d.fillList(member.schema, found, member.in(into), true)
			} else {
				d.fill(member.schema, found, member.in(into))
			}
			d.pop()
		}
	}
}

func isValue(n *node) bool { return n.children == nil && n.hasContent() }

func (d *decoder) fillSingle(s *schema, nodes []*node, into reflect.Value) {
	last := nodes[len(nodes)-1]
	conflicts := slices.ContainsFunc(nodes, func(n *node) bool {
		return (n.text != last.text || n.file != last.file || n.problem != last.problem) && !d.isCheckboxFallback(s, n)
	})
	switch {
	case s.kind == fileKind && last.file == nil && last.mediaType != "" && (last.mediaType != "text/plain" || last.problem != ""):
		d.fail("must be a file, but its part has no filename: give it one")
	case last.problem != "":
		d.fail(last.problem)
	case conflicts:
		d.fail("is given more than once")
	case slices.ContainsFunc(nodes, hasParts):
		d.fail("must be a single value")
	case s.kind == fileKind && last.file == nil:
		d.fail("must be a file, sent as multipart/form-data")
	case s.kind == fileKind:
		into.Set(reflect.ValueOf(last.file))
	case last.file != nil:
		d.fail("must be text, not a file")
	case s.t.Kind() == reflect.String || d.source == Path:
		d.parse(s, last.text, into)
	default:
		d.parse(s, strings.TrimSpace(last.text), into)
	}
}

// isUnticked finds the hidden field with which a form says false, unless a checkbox follows it.
func (d *decoder) isCheckboxFallback(s *schema, n *node) bool {
	if s.t.Kind() != reflect.Bool || d.source != Form && d.source != Query {
		return false
	}
	value := reflect.New(s.t).Elem()
	return s.parse(n.text, value) == nil && !value.Bool()
}

// hasParts overlooks an XML element's attributes.
func hasParts(n *node) bool {
	return slices.ContainsFunc(n.children, func(child *node) bool { return !strings.HasPrefix(child.name, attributeMark) })
}

func (d *decoder) parse(s *schema, text string, into reflect.Value) {
	err := s.parse(text, into)
	if err != nil && d.source != Path && d.source != JSON {
		if plain := plainNumber(s, text, d.source); plain != text && s.parse(plain, into) == nil {
			return
		}
		d.fail(err.Error() + d.likelyCause(text))
	} else if err != nil {
		d.fail(err.Error())
	}
}

// plainNumber reads 5.0 and 1.0E7, as Python and Java write them, and a duration as encoding/xml does. 5.000 may be five thousand, and stays.
func plainNumber(s *schema, text string, source Source) string {
	if s.t == durationType && source == XML && isNanoseconds(text) {
		return text + "ns"
	}
	if s.isText || s.t.Kind() == reflect.Bool {
		return text
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if whole != "" && (fraction == "0" || fraction == "00" || strings.Contains(fraction, "E")) {
		return asInteger(text)
	}
	return text
}

// likelyCause knows what clients make of lists and of missing values.
func (d *decoder) likelyCause(text string) string {
	isItem := len(d.path) > 0 && d.path[len(d.path)-1].name == ""
	switch {
	case slices.Contains([]string{"null", "undefined", "None", "NaN", "[object Object]"}, text):
		return ", not the word " + text + ": leave the field out, or blank"
	case isItem && strings.Contains(text, ","):
		return ": repeat the key for each item, in place of commas"
	}
	return ""
}

func (d *decoder) fillMap(s *schema, nodes []*node, into reflect.Value) {
	var entries []*node
	for _, n := range nodes {
		if isValue(n) {
			d.fail("must be given by its keys, as in name[key]")
			return
		}
		entries = append(entries, n.children...)
	}
	d.startMap(s, into)
	for _, entry := range groupByName(entries) {
		if !d.takesItem(into.Len()) {
			return
		}
		d.setEntry(s, into, entry[0].name, func(value reflect.Value) { d.fill(s.elem, entry, value) })
	}
}
