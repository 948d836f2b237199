package bind

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// fill sets a value from all the nodes that were sent for it. What is blank counts as not sent.
func (f *findings) fill(s *shape, nodes []*node, into reflect.Value) {
	if !slices.ContainsFunc(nodes, s.isGiven) {
		return
	}
	switch s.kind {
	case pointerKind:
		f.fill(s.elem, nodes, s.fresh(into))
	case objectKind:
		f.fillObject(s, nodes, into)
	case listKind:
		f.fillList(s, nodes, into)
	case mapKind:
		f.fillMap(s, nodes, into)
	default:
		f.fillSingle(s, slices.DeleteFunc(slices.Clone(nodes), func(n *node) bool { return !s.isGiven(n) }), into)
	}
}

// isGiven is false for a node that holds only blanks. Spaces are a value only to a string.
func (s *shape) isGiven(n *node) bool {
	if s.kind == pointerKind || s.kind == listKind && n.children == nil {
		return s.elem.isGiven(n)
	}
	return n.hasContent() || n.text != "" && s.t.Kind() == reflect.String
}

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
	for i := range s.fields {
		member := &s.fields[i]
		if found := follow(nodes, member.route); len(found) > 0 {
			f.push(step{name: member.name})
			if member.route == nil { // the element's own text, beside its attributes and children
				found = []*node{{text: found[0].text}}
			}
			f.fill(member.shape, found, member.in(into))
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
	if err := s.parse(text, into); err != nil {
		f.fail(err.Error())
	}
}

func (f *findings) fillList(s *shape, nodes []*node, into reflect.Value) {
	elements, ok := f.elements(nodes)
	if !ok {
		return
	}
	s.empty(into, len(elements) > 0)
	var numbers []int
	for _, element := range elements {
		if !slices.ContainsFunc(element, s.elem.isGiven) && s.elem.t.Kind() != reflect.String {
			continue // a row of a form that was left blank
		}
		position := len(numbers)
		numbers = append(numbers, indexOf(element[0], position))
		if place := s.grow(into, position); place.IsValid() {
			f.push(step{index: numbers[position]})
			f.fill(s.elem, element, place)
			f.pop()
		}
	}
	f.noteNumbers(numbers)
	f.checkLength(into, len(numbers))
}

func (f *findings) checkLength(list reflect.Value, count int) {
	if list.Kind() == reflect.Array && count != list.Len() {
		f.fail(fmt.Sprintf("must have exactly %d items", list.Len()))
	}
}

// elements groups the nodes of a=1&a=2, a[]=1&a[]=2 or a[0]=1&a[1]=2 by element.
// Numbers only give the order: a[999999] makes a list of one.
func (f *findings) elements(nodes []*node) (elements [][]*node, ok bool) {
	var numbered []*node
	for _, n := range nodes {
		if n.children == nil || f.source == XML {
			elements = append(elements, []*node{n})
			continue
		}
		for _, child := range n.children {
			switch {
			case child.name == "" && child.children == nil:
				elements = append(elements, []*node{child})
			case indexOf(child, -1) >= 0:
				numbered = append(numbered, child)
			default:
				f.fail("is a list: number its items, as in name[0]")
				return nil, false
			}
		}
	}
	slices.SortStableFunc(numbered, func(a, b *node) int { return cmp.Compare(indexOf(a, 0), indexOf(b, 0)) })
	return append(elements, groupByName(numbered)...), true
}

func indexOf(n *node, otherwise int) int {
	if index, err := strconv.ParseUint(n.name, 10, 31); err == nil {
		return int(index)
	}
	return otherwise
}

// groupByName keeps the order in which names first appear.
func groupByName(nodes []*node) (groups [][]*node) {
	places := map[string]int{}
	for _, n := range nodes {
		if _, known := places[n.name]; !known {
			places[n.name], groups = len(groups), append(groups, nil)
		}
		groups[places[n.name]] = append(groups[places[n.name]], n)
	}
	return groups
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
	into.Set(reflect.MakeMap(s.t))
	for _, entry := range groupByName(entries) {
		f.setEntry(s, into, entry[0].name, func(value reflect.Value) { f.fill(s.elem, entry, value) })
	}
}

// setEntry adds one entry to a map. Read fills the value, and is called exactly once.
func (f *findings) setEntry(s *shape, into reflect.Value, name string, read func(reflect.Value)) {
	f.push(step{name: cmp.Or(name, `""`)})
	defer f.pop()
	key, value := reflect.New(s.t.Key()).Elem(), reflect.New(s.elem.t).Elem()
	s.elem.defaults.apply(value)
	read(value)
	switch err := s.parse(name, key); {
	case err != nil:
		f.fail("has a key that " + err.Error())
	case !utf8.ValidString(name):
		f.fail("has a key that is not UTF-8")
	case into.MapIndex(key).IsValid():
		f.fail("is given more than once")
	default:
		into.SetMapIndex(key, value)
	}
}
