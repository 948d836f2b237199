package bind

// This file fills a value from a tree of nodes (see tree.go), and so serves every source but JSON. It walks the
// schema, and at each field looks up the nodes that were sent for it. There may be several, as in tag=a&tag=b. An HTML
// form sends its empty inputs too, so a blank text usually counts as absent. The exceptions are a string, which
// becomes "", and an Optional, which records that it was sent.

import (
	"reflect"
	"slices"
	"strings"
)

// fill sets a value from all the nodes that were sent for it. If none is present, the value is left as it is.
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
		if len(nodes) > 1 { // At least one node is present, so some will remain.
			nodes = slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return !s.isPresent(n) })
		}
		d.fillSingle(s, nodes, into)
	}
}

// isPresent reports whether a node holds a value for s. Only for a string do spaces count as a value.
func (s *schema) isPresent(n *node) bool {
	if s.kind == pointerKind || s.kind == listKind && n.children == nil {
		return s.elem.isPresent(n)
	}
	if s.kind == wrapperKind {
		return s.takesBlank(n) || s.elem.isPresent(n)
	}
	return n.hasContent() || n.text != "" && s.t.Kind() == reflect.String || s.takesBlank(n)
}

// takesBlank reports whether a node holds a value for an Optional, for which even a blank means something. An Optional
// upload is the exception: a file input that was left empty does not ask to clear the file.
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

// fillWrapper sets a wrapper's value, or marks it as null if the nodes are blank or null.
func (d *decoder) fillWrapper(s *schema, nodes []*node, into reflect.Value) {
	if s.elem.t.Kind() == reflect.String && !nodes[len(nodes)-1].isNull || slices.ContainsFunc(nodes, s.elem.isPresent) {
		d.fill(s.elem, nodes, s.open(into))
	} else if !d.refusesNull() {
		s.setNull(into)
	}
}

func isNull(n *node) bool { return n.isNull }

// hasContent reports whether a node or one of its descendants has a file, an error, or text other than spaces.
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
			if member.keyPath == nil { // The field takes the element's own text, without its attributes and children.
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

// isValue reports whether a node is a leaf that is not blank.
func isValue(n *node) bool { return n.children == nil && n.hasContent() }

// fillSingle sets a scalar or a file. Repeated nodes are accepted if they agree.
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

// isCheckboxFallback reports whether a node is a false for a bool in a form or query. Forms put a hidden field with
// false before a checkbox of the same name, so a true after it is no conflict.
func (d *decoder) isCheckboxFallback(s *schema, n *node) bool {
	if s.t.Kind() != reflect.Bool || d.source != Form && d.source != Query {
		return false
	}
	value := reflect.New(s.t).Elem()
	return s.parse(n.text, value) == nil && !value.Bool()
}

// hasParts reports whether a node has children other than XML attributes.
func hasParts(n *node) bool {
	return slices.ContainsFunc(n.children, func(child *node) bool { return !strings.HasPrefix(child.name, attributeMark) })
}

// parse sets a scalar from text, or records an error. Except in the path and in JSON, it also tries the text as
// plainNumber rewrites it.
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

// plainNumber rewrites 5.0 and 1.0E7, as Python and Java write them, as integers, and adds the unit to a duration that
// encoding/xml has written. It leaves 5.000 alone, since that may mean five thousand.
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

// likelyCause returns a hint to append to a parse error, or "". It recognizes the words that clients send for a
// missing value, and a list that was joined with commas.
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
